"""Simulations of the straying model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator

from .style import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    colour,
    label,
    literal,
    panels,
    styled,
    top_legend,
    value_text,
    words,
)

#: How the solved bifurcations are drawn over a heat map.
MARKS = {"pitchforks": {"color": BLACK, "ls": "-"}, "folds": {"color": BLACK, "ls": "--"}}


def _edges(centres: Any) -> Any:
    if centres.size == 1:
        return centres + np.array([-0.005, 0.005])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.array([2 * centres[0] - middles[0], *middles, 2 * centres[-1] - middles[-1]])


def _log_y(ax: Any) -> None:
    ax.set_yscale("log")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("")


def draw_map(ax: Any, array: xr.DataArray, **look: Any) -> Any:
    """An array over the stray rate and one other field, as colours. Returns the mesh."""
    array = array.transpose(..., "stray_rate").sortby(list(array.dims))
    up, across = (array[dim] for dim in array.dims)
    x, y = _edges(across.values), _edges(up.values)
    mesh = ax.pcolormesh(x, y, array, **look)
    ax.set(xlabel=label(across), ylabel=label(up), xlim=x[[0, -1]], ylim=y[[0, -1]])
    return mesh


def draw_boundaries(ax: Any, boundaries: xr.Dataset) -> None:
    """The pitchforks and folds of `straying.planes.boundaries`, as curves."""
    halo = [withStroke(linewidth=2.6, foreground="white")]
    for kind, look in MARKS.items():
        for curve in boundaries[kind].transpose("order", ...):
            marker = "o" if curve.count() == 1 else ""
            ax.plot(curve, curve[curve.dims[0]], lw=1.3, marker=marker, path_effects=halo, **look)


@styled
def heat_maps(maps: Mapping[str, xr.DataArray], boundaries: xr.Dataset) -> Figure:
    """Arrays over the stray rate and one other field, with the solved bifurcations on top.

    The colours stop at the 99th percentile, or the spike at a bifurcation would take them all.
    """
    figure, axes = panels(1, len(maps), height=3.9, sharey=True, squeeze=False)
    for ax, (title, array) in zip(axes[0], maps.items(), strict=True):
        mesh = draw_map(ax, array, vmax=float(array.quantile(0.99)) if array.count() else None)
        draw_boundaries(ax, boundaries)
        ax.label_outer()
        if len(maps) > 1:
            figure.colorbar(mesh, location="top", label=title, extend="max", aspect=15)
        else:
            figure.colorbar(mesh, label=title, extend="max")
    return figure


@styled
def straying_runs(
    runs: Mapping[str, xr.Dataset], window: slice, recovered: Mapping[str, float] | None = None
) -> Figure:
    """Densities above traits over a window of steps, with a column for each run.

    `recovered` gives steps to mark, and adds the band of total density that defines them.
    """
    figure, axes = panels(2, len(runs), height=4.6, sharex=True, sharey="row", squeeze=False)
    legend: dict[str, Any] = {"site 1": BLUE, "site 2": ORANGE, "total": BLACK}
    for (above, below), (title, run) in zip(axes.T, runs.items(), strict=True):
        shown, total = run.sel(step=window), run["density"].sum("site")
        for site, shade in ((1, BLUE), (2, ORANGE)):
            above.plot(shown["step"], shown["density"].sel(site=site), color=shade)
            below.plot(shown["step"], shown["trait"].sel(site=site), color=shade)
            below.axhline(run["optimum"].sel(site=site), color=shade, ls=":")
        above.plot(shown["step"], total.sel(step=window), color=BLACK, lw=1)
        if recovered and np.isfinite(recovered[title]):
            end = total[-101:]
            above.axhspan(
                end.mean() - end.std(), end.mean() + end.std(), color=GREY, alpha=0.4, lw=0
            )
            legend["recovered"] = {"color": GREY, "ls": "--", "lw": 1}
            above.axvline(recovered[title], **legend["recovered"])
        above.set_title(words(title))
        below.set_xlabel("step")
        below.xaxis.get_major_locator().set_params(nbins=4)
    axes[0, 0].set_ylabel("density")
    axes[1, 0].set_ylabel("mean trait")
    top_legend(figure, legend | {"optimum": {"color": GREY, "ls": ":"}})
    return figure


@styled
def rate_curves(
    cubes: Mapping[str, xr.Dataset],
    outcome: str,
    hue: str,
    *,
    pitchforks: Mapping[str, Any] | None = None,
    log_y: bool = False,
) -> Figure:
    """An outcome against the realised stray rate, with a panel for each cube.

    With density-dependent straying the two populations stray at different rates, and a
    horizontal line joins them. `pitchforks` gives rates to mark in each panel.
    """
    rows = 2 if len(cubes) == 4 else 1
    figure, axes = panels(
        rows, len(cubes) // rows, height=1 + 2.4 * rows, sharey=True, squeeze=False
    )
    legend = {}
    for ax, (title, cube) in zip(axes.flat, cubes.items(), strict=True):
        for i, name in enumerate(cube[hue].values.tolist()):
            shade = legend[value_text(name)] = colour(name, i)
            line = cube.isel({hue: i}).sortby("stray_rate")
            low, high, y = (
                line[key] for key in ("dominant_stray_rate", "subordinate_stray_rate", outcome)
            )
            if np.allclose(low, line["stray_rate"]):
                ax.plot(low, y, color=shade, marker="o" * (y.size < 25), ms=3)
            else:
                low, high, y = (each[:: 1 + y.size // 90] for each in (low, high, y))
                ax.hlines(y, low, high, color=shade, lw=0.6, alpha=0.4)
                ax.plot(np.append(low, high), np.append(y, y), "o", color=shade, ms=1.8)
        for rate in (pitchforks or {}).get(title, []):
            ax.axvline(rate, color=GREY, ls=":", lw=1)
        ax.set_title(literal(title))
        if log_y and cube[outcome].count():
            _log_y(ax)
    figure.supxlabel("share that strays, at the steady state")
    figure.supylabel(label(cube[outcome]))
    top_legend(figure, legend, None if cube[hue].dtype.kind in "UO" else label(cube[hue]))
    return figure


@styled
def recovery_against_portfolio(cube: xr.Dataset) -> Figure:
    """Recovery time against the portfolio effect, a point for each cell of a sweep."""
    figure, ax = panels()
    shades = {name: colour(name, i) for i, name in enumerate(cube["disturbance"].values.tolist())}
    for name, shade in shades.items():
        x, y = (
            cube[key].sel(disturbance=name).values.ravel()
            for key in ("portfolio_effect", "recovery_time")
        )
        ax.plot(x, y, "o", color=shade, ms=3.5, alpha=0.7)
    ax.set(xlabel="portfolio effect", ylabel="steps to recovery")
    if cube["recovery_time"].count():
        _log_y(ax)
    top_legend(figure, {words(name): shade for name, shade in shades.items()})
    return figure
