"""The library's one error and one warning."""

import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the value, the rule that it breaks and the remedy."""


class ModelWarning(UserWarning):
    """The input is valid, but the result needs care. The message says why."""


def warn(notes: Iterable[str]) -> None:
    """Issue each note as a `ModelWarning` at the line that called the public function."""
    for note in notes:
        warnings.warn(note, ModelWarning, stacklevel=3)
