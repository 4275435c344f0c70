"""What identifies the code that made a result."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

__version__ = "0.1.0"

PACKAGE = Path(__file__).parent


def digest(files: Iterable[Path]) -> str:
    """A short hash of the files' contents."""
    total = hashlib.sha256()
    for file in sorted(files):
        total.update(file.read_bytes())
    return total.hexdigest()[:16]


@cache
def fingerprint(model: str) -> str:
    """A hash of all the source behind a sweep of `model`, "recovery" or "straying".

    It changes with any edit, where the version number changes only with a release.
    """
    folders = [PACKAGE, PACKAGE / "numerics", PACKAGE / "sweep", PACKAGE / model]
    return digest(file for folder in folders for file in folder.glob("*.py"))
