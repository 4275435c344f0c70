"""The look that all figures share."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
from cycler import cycler
from matplotlib.figure import Figure

P = ParamSpec("P")
R = TypeVar("R")

# The colour-blind-safe palette of Okabe and Ito.
BLUE, ORANGE, VERMILION, GREEN = "#0072B2", "#E69F00", "#D55E00", "#009E73"
PURPLE, SKY, YELLOW, BLACK = "#CC79A7", "#56B4E9", "#F0E442", "#222222"
GREY, PALE = "#777777", "#CCCCCC"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, BLACK, YELLOW)
COLOUR_MAP = "viridis"

#: What keeps one colour throughout the book.
COLOURS = {
    "uniform": BLUE,
    "local_even": ORANGE,
    "local_uneven": PURPLE,
    "resilient": GREEN,
    "slow recovery": SKY,
    "hidden collapses": YELLOW,
    "lost capacity": VERMILION,
    "spatial contraction": GREY,
    "critical risk": BLACK,
}

#: Inches: the width of the book's text column, at which the fonts read well.
WIDTH = 8.0

_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "legend.frameon": False,
    "legend.fontsize": 9,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "image.cmap": COLOUR_MAP,
}


def styled(draw: Callable[P, R]) -> Callable[P, R]:
    """Draw in the book's style, and leave the user's matplotlib settings as they were."""

    @wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        with mpl.rc_context(_STYLE):
            return draw(*args, **kwargs)

    return wrapper


@styled
def panels(
    rows: int = 1, columns: int = 1, *, height: float = 3.2, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the page and its axes, as from `subplots`, but unknown to pyplot."""
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def literal(text: object) -> str:
    """A user's text for a label, safe from being read as mathematics."""
    return str(text).replace("$", r"\$")


def words(name: object) -> str:
    """One of the library's names as a label: "local_even" becomes "local even"."""
    return literal(name).replace("_", " ")
