"""Any labelled array as lines, in a grid of panels."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from .style import BLUE, colour, label, panels, styled, top_legend, value_text


def _slices(array: xr.DataArray, dim: str | None) -> list[tuple[Any, xr.DataArray]]:
    if dim is None:
        return [(None, array)]
    return [(value, array.isel({dim: i})) for i, value in enumerate(array[dim].values.tolist())]


def _title(dim: str | None, value: Any) -> str:
    return value_text(value) if isinstance(value, str) else f"{dim} = {value_text(value)}"


def _log_with_zero(ax: Any, values: Any) -> None:
    """A logarithmic axis that also has room for 0."""
    least = values[values > 0].min()
    decades = 10.0 ** np.arange(np.floor(np.log10(least)), np.floor(np.log10(values.max())) + 1)
    ax.set_xscale("symlog", linthresh=decades[0], linscale=0.8)
    ticks = [0.0] * bool(values.min() == 0) + list(decades)
    ax.set_xticks(ticks, [f"$10^{{{np.log10(t):.0f}}}$" if t else "0" for t in ticks])
    ax.set_xticks([], minor=True)
    ax.set_xlim(0.7 * least if values.min() else -0.2 * decades[0], 1.4 * values.max())


@styled
def lines(
    array: xr.DataArray,
    x: str,
    *,
    hue: str | None = None,
    column: str | None = None,
    row: str | None = None,
    ylabel: str | None = None,
    reference: float | None = None,
    log_y: bool = False,
) -> Figure:
    """`array` against `x`, with a line for each `hue` and a panel for each `row` and `column`.

    Over any other dimensions the line is the mean, and a band shows the interquartile range.
    `reference` is the height of a dotted line.
    """
    places = array[x].values
    numeric = places.dtype.kind in "iuf"
    if numeric:
        array = array.sortby(x)
        places = array[x].values
    else:
        places = np.arange(places.size)
    shape = [array.sizes[dim] if dim else 1 for dim in (row, column)]
    height = 3.3 if shape[0] == 1 else 1.0 + 1.45 * shape[0]
    figure, axes = panels(*shape, height=height, sharex=True, sharey=True, squeeze=False)
    legend = {}
    for across, (row_value, part) in zip(axes, _slices(array, row), strict=True):
        for ax, (column_value, panel) in zip(across, _slices(part, column), strict=True):
            for i, (name, line) in enumerate(_slices(panel, hue)):
                shade = legend[value_text(name)] = colour(name, i) if hue else BLUE
                spread = pd.DataFrame(line.transpose(..., x).values.reshape(-1, places.size))
                ax.plot(places, spread.mean(), color=shade, marker="o" * (places.size < 25), ms=3)
                if len(spread) > 1:
                    low, high = spread.quantile([0.25, 0.75]).to_numpy()
                    ax.fill_between(places, low, high, color=shade, alpha=0.2, lw=0)
            if reference is not None:
                ax.axhline(reference, color="black", ls=":", lw=1)
            if column and ax in axes[0]:
                ax.set_title(textwrap.fill(_title(column, column_value), 90 // shape[1]))
        if row:
            text = textwrap.fill(_title(row, row_value), 20)
            across[-1].text(1.04, 0.5, text, transform=across[-1].transAxes, va="center", size=9)
    corner = axes[0, 0]
    if not numeric:
        corner.set_xticks(places, [value_text(value) for value in array[x].values.tolist()])
    elif x == "dispersal" and places.max() > 30 * places[places > 0].min(initial=np.inf):
        _log_with_zero(corner, places)
    elif places.dtype.kind != "f":
        corner.xaxis.get_major_locator().set_params(integer=True)
    if log_y:
        corner.set_yscale("log")
    figure.supxlabel(label(array[x], 80))
    figure.supylabel(
        textwrap.fill(ylabel, 40 * shape[0]) if ylabel else label(array, 40 * shape[0])
    )
    if hue:
        title = None if array[hue].dtype.kind in "UO" else label(array[hue], 80)
        top_legend(figure, legend, title)
    return figure
