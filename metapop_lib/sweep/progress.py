"""The progress bar, and whether anyone is there to see it."""

import sys
from typing import Any

from tqdm.auto import tqdm


def reader_at_kernel() -> bool | None:
    """Whether a person runs this notebook, and not a book build or papermill. None outside one."""
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython and ipython.get_ipython(), "kernel", None)
    if kernel is None or not hasattr(kernel, "get_parent"):
        return None
    return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


def progress_bar(runs: int, wanted: bool) -> "tqdm[Any]":
    """A bar from the first second to the end, but never in a notebook that is run unattended."""
    hidden = not wanted or reader_at_kernel() is False
    return tqdm(total=runs, unit="run", unit_scale=True, delay=1, leave=False, disable=hidden)
