"""Solved branches of the straying model."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..straying.planes import stretches
from .straying import MARKS, draw_boundaries, draw_map
from .style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALETTE,
    SKY,
    VERMILION,
    literal,
    panels,
    styled,
    top_legend,
)

_BRANCHES: dict[str, dict[str, Any]] = {
    "stable": {"color": BLUE, "lw": 2},
    "unstable": {"color": VERMILION, "lw": 1, "ls": "--"},
}
_SIMULATED = {"color": BLACK, "marker": "o", "ms": 2, "ls": ""}


def _draw_branches(ax: Any, diagram: xr.Dataset, values: xr.DataArray, **look: Any) -> None:
    rate = diagram["stray_rate"].values
    for part, stable in stretches(diagram):
        ax.plot(
            rate[part], values.values[part], **_BRANCHES["stable" if stable else "unstable"] | look
        )


@styled
def branch_diagrams(
    diagrams: Mapping[str, xr.Dataset],
    rows: tuple[str, ...] = ("density", "offset"),
    simulated: Mapping[str, xr.Dataset] | None = None,
) -> Figure:
    """Branches against the stray rate: a column for each diagram, with sweeps as dots.

    `rows` may be "density", "offset" (the trait's distance from its optimum) and
    "portfolio_effect".
    """
    shape = len(rows), len(diagrams)
    figure, axes = panels(
        *shape, height=1.2 + 2.1 * len(rows), sharex=True, sharey="row", squeeze=False
    )
    names = {"offset": "optimum − mean trait", "portfolio_effect": "portfolio effect"}
    dots = {"density": ("dominant", "subordinate"), "portfolio_effect": ("portfolio_effect",)}
    for column, (title, diagram) in zip(axes.T, diagrams.items(), strict=True):
        diagram = diagram.assign(offset=diagram["optimum"] - diagram["trait"])
        for ax, row in zip(column, rows, strict=True):
            _draw_branches(ax, diagram, diagram[row])
            for name in dots.get(row, ()) if simulated else ():
                cube = (simulated or {})[title]
                every = 1 + cube.sizes["stray_rate"] // 50 if row == "density" else 1
                ax.plot(cube["stray_rate"], cube[name], markevery=every, **_SIMULATED)
            for rate in diagram["pitchforks"]:
                ax.axvline(rate, color=GREY, ls=":", lw=1)
            for low, high in diagram["hysteresis"].values:
                ax.axvspan(low, high, color=SKY, alpha=0.2, lw=0)
            if row == "portfolio_effect":
                ax.set_ylim(0.9, 6)
        column[0].set_title(literal(title))
        column[-1].set(xlabel="stray rate", xlim=(0, 0.5))
    for ax, row in zip(axes[:, 0], rows, strict=True):
        ax.set_ylabel(names.get(row, row))
    legend = _BRANCHES | {"pitchfork": {"color": GREY, "ls": ":"}}
    legend |= {"hysteresis": {"color": SKY, "lw": 8, "alpha": 0.3}}
    top_legend(figure, legend | ({"simulated": _SIMULATED} if simulated else {}))
    return figure


@styled
def eigenvalues(diagram: xr.Dataset) -> Figure:
    """The real parts of the four eigenvalues along the symmetric and the asymmetric branches."""
    figure, axes = panels(1, 2, sharex=True, sharey=True)
    for ax, symmetric in zip(axes, (True, False), strict=True):
        part = diagram.isel(point=diagram["symmetric"].values == symmetric)
        ordered = part["eigenvalue_real"].copy(data=np.sort(part["eigenvalue_real"]))
        _draw_branches(ax, part, ordered, lw=1.3)
        ax.axhline(1, color=BLACK, lw=0.8)
        ax.set(title="symmetric state" if symmetric else "asymmetric states", xlabel="stray rate")
    axes[0].set(ylabel="real part of an eigenvalue", xlim=(0, 0.5))
    top_legend(figure, _BRANCHES)
    return figure


@styled
def hysteresis_loop(diagram: xr.Dataset, up: xr.DataArray, down: xr.DataArray) -> Figure:
    """Densities as the stray rate is raised and lowered again, over the solved branches."""
    figure, ax = panels(height=3.8)
    _draw_branches(ax, diagram, diagram["density"], color=GREY, lw=1)
    legend: dict[str, Any] = {
        "stray rate rising": {"color": GREEN, "marker": ">", "ms": 5, "ls": ""},
        "stray rate falling": {"color": ORANGE, "marker": "<", "ms": 4, "ls": ""},
    }
    for path, look in zip((up, down), legend.values(), strict=True):
        ax.plot(path["stray_rate"], path.transpose("stray_rate", ...), **look)
    ax.set(xlabel="stray rate", ylabel="density", xlim=(0, float(up["stray_rate"].max())))
    top_legend(
        figure, legend | {"stable": {"color": GREY}, "unstable": {"color": GREY, "ls": "--"}}
    )
    return figure


@styled
def regions(planes: Mapping[str, tuple[xr.DataArray, xr.Dataset]]) -> Figure:
    """Where hysteresis lies, over the simulated gap between the densities, for each plane."""
    figure, axes = panels(1, len(planes), height=4.2, squeeze=False)
    for ax, (title, (gap, boundaries)) in zip(axes[0], planes.items(), strict=True):
        mesh = draw_map(
            ax, gap, vmin=0, vmax=max(float(g.max()) for g, _ in planes.values()), cmap="Blues"
        )
        up = boundaries["hysteresis"].dims[0]
        for span in boundaries["hysteresis"].transpose("order", "end", up):
            ax.fill_betweenx(span[up], *span.values, color=ORANGE, alpha=0.6, lw=0)
        draw_boundaries(ax, boundaries)
        ax.set_title(literal(title))
    figure.colorbar(mesh, ax=axes[0], label="dominant − subordinate density")
    shade = {"color": ORANGE, "lw": 8, "alpha": 0.6}
    top_legend(figure, {kind[:-1]: look for kind, look in MARKS.items()} | {"hysteresis": shade})
    return figure


@styled
def unequal_sites(diagrams: Mapping[str, xr.Dataset]) -> Figure:
    """Both sites' densities along the branches, with a panel for each diagram."""
    figure, axes = panels(1, len(diagrams), sharex=True, sharey=True, squeeze=False)
    for ax, (title, diagram) in zip(axes[0], diagrams.items(), strict=True):
        for site, shade in zip((2, 1), PALETTE[1::-1], strict=True):
            _draw_branches(ax, diagram, diagram["density"].sel(site=site), color=shade)
        ax.set(title=literal(title), xlabel="stray rate", xlim=(0, 0.3))
    axes[0, 0].set_ylabel("density")
    lines = {"stable": {"color": GREY, "lw": 2}, "unstable": {"color": GREY, "ls": "--", "lw": 1}}
    top_legend(figure, {"site 1": PALETTE[0], "site 2": PALETTE[1], **lines})
    return figure
