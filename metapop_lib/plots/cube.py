"""Summaries of a whole hypercube. Each takes a cube from `recovery.views.with_factors`."""

import contextlib
import textwrap
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from scipy import spatial

from .style import BLACK, BLUE, GREY, colour, label, panels, styled, top_legend, words


def _disturbances(array: xr.DataArray | xr.Dataset) -> dict[str, str]:
    return {name: colour(name, i) for i, name in enumerate(array["disturbance"].values.tolist())}


@styled
def covariation(cube: xr.Dataset, pairs: list[tuple[str, str]]) -> Figure:
    """Pairs of outcomes, a point for each scenario, with each disturbance's range and mean."""
    figure, axes = panels(2, len(pairs) // 2, height=6)
    for ax, (x, y) in zip(axes.flat, pairs, strict=True):
        for name, shade in _disturbances(cube).items():
            part = cube[[x, y]].sel(disturbance=name)
            points = pd.DataFrame({key: part[key].values.ravel() for key in (x, y)}).dropna()
            with contextlib.suppress(spatial.QhullError, ValueError):  # too few points for a range
                hull = points.iloc[spatial.ConvexHull(points).vertices]
                ax.fill(hull[x], hull[y], color=shade, alpha=0.12, lw=0)
            ax.plot(
                points[x], points[y], ".", color=shade, ms=2 if len(points) > 200 else 6, alpha=0.5
            )
            ax.plot(*points.mean(), "s", color=shade, mec=BLACK, ms=9, zorder=5)
        ax.set(xlabel=label(cube[x]), ylabel=label(cube[y]))
    top_legend(figure, {words(name): shade for name, shade in _disturbances(cube).items()})
    return figure


@styled
def variance_bars(shares: pd.DataFrame) -> Figure:
    """Shares of variance, with a bar for each factor (row) and a panel for each outcome."""
    figure, axes = panels(
        1, shares.shape[1], height=1.3 + 0.25 * len(shares), sharey=True, squeeze=False
    )
    shades = [BLUE] * (len(shares) - 2) + [GREY] * 2
    for ax, (outcome, values) in zip(axes[0], shares.items(), strict=True):
        bars = ax.barh(list(shares.index), values.fillna(0), color=shades)
        ax.bar_label(bars, ["" if np.isnan(v) else f"{v:.0%}" for v in values], size=8, padding=2)
        ax.set(title=textwrap.fill(str(outcome), 16), xlim=(0, 1.3), xticks=[])
        ax.spines["bottom"].set_visible(False)
    axes[0, 0].invert_yaxis()
    figure.supxlabel("share of the variance among scenarios")
    return figure


def _violin(ax: Any, values: Any, place: float, width: float, shade: str) -> None:
    values = values[np.isfinite(values)]
    if values.size > 1 and np.ptp(values) > 1e-9:
        parts = ax.violinplot(values, [place], widths=width, showextrema=False, bw_method=0.25)
        parts["bodies"][0].set(facecolor=shade, edgecolor=shade, alpha=0.7)
    if values.size:
        ax.plot(place, np.median(values), "o", color=shade, mec=BLACK, ms=4, mew=0.7)


@styled
def violins(outcome: xr.DataArray, rows: dict[str, dict[str, xr.DataArray]]) -> Figure:
    """An outcome's distribution by disturbance, within groups of scenarios.

    `rows` maps each panel's title to its groups, and each group's name to a mask over the cube.
    """
    figure, axes = panels(
        (len(rows) + 1) // 2, 2, height=2.7 * ((len(rows) + 1) // 2), sharey=True, squeeze=False
    )
    shades = _disturbances(outcome)
    width = 0.8 / len(shades)
    for ax, (title, groups) in zip(axes.flat, rows.items(), strict=False):
        for place, mask in enumerate(groups.values()):
            for i, (name, shade) in enumerate(shades.items()):
                values = outcome.where(mask).sel(disturbance=name).values.ravel()
                _violin(ax, values, place - 0.4 + (i + 0.5) * width, width, shade)
        ax.set_xticks(range(len(groups)), [words(name) for name in groups])
        ax.set(title=title, xlim=(-0.5, len(groups) - 0.5))
    figure.supylabel(label(outcome))
    top_legend(figure, {words(name): shade for name, shade in shades.items()})
    return figure
