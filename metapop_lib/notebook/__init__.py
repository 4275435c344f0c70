"""What only the chapters need. It requires the `book` extra."""

from .cached import cached_sweep
from .explorer import Explorer
from .page import live, notes, say, show, table, text
from .settings import model_and_grid, parameters

__all__ = [
    "Explorer",
    "cached_sweep",
    "live",
    "model_and_grid",
    "notes",
    "parameters",
    "say",
    "show",
    "table",
    "text",
]
