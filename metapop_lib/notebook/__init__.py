"""What only the chapters need. It requires the `book` extra.

`charts` is imported by name where it is used, as Altair takes seconds to load.
"""

from ..template import data_file
from . import widgets
from .cached import cached_sweep
from .explorer import Explorer
from .page import notes, say, show, table, text
from .settings import model_and_grid, parameters

__all__ = [
    "Explorer",
    "cached_sweep",
    "data_file",
    "model_and_grid",
    "notes",
    "parameters",
    "say",
    "show",
    "table",
    "text",
    "widgets",
]
