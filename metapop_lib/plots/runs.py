"""Single runs of the recovery model. Each function draws the run's first replicate."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..recovery.assessment import assess
from ..recovery.recruitment import expected_recruits
from ..recovery.scenario import Scenario
from . import network
from .style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    label,
    page,
    panels,
    styled,
    top_legend,
    words,
)

_PATCHES = {
    "all patches": {"color": BLACK, "lw": 2},
    "patch ending 90% full or more": {"color": SKY, "lw": 0.8},
    "patch ending lower": {"color": VERMILION, "lw": 0.8},
}


def _first(run: xr.Dataset) -> xr.Dataset:
    return run.isel(replicate=0) if "replicate" in run.dims else run


def _through_time(ax: Any, run: xr.Dataset) -> None:
    whole, full, low = _PATCHES.values()
    fullness = (run["adults"] / run["capacity"]).transpose("year", "patch").values
    for ends_full, look in ((True, full), (False, low)):
        if (chosen := (fullness[-1] >= 0.9) == ends_full).any():
            ax.plot(run["year"], fullness[:, chosen], alpha=0.7, **look)
    ax.plot(run["year"], run["adults"].sum("patch") / run["capacity"].sum(), **whole)
    ax.set(xlabel="year", ylabel="adults / capacity", ylim=(-0.02, None))


def _through_space(figure: Figure, axes: Any, run: xr.Dataset, years: tuple[int, ...]) -> None:
    scenario = Scenario.from_result(run)
    for ax, after in zip(axes, years, strict=True):
        after = min(after, scenario.years_after)
        fullness = run["adults"].sel(year=scenario.burn_in + after) / run["capacity"]
        size = 45 * min(1, 16 / scenario.n_patches)
        dots = network.draw(ax, scenario, size, c=fullness, vmin=0, vmax=1)
        ax.set_title(f"{after} years on" if after else "just after", size=9)
    figure.colorbar(dots, ax=list(axes), label="adults / capacity", extend="max", aspect=18)


@styled
def patches_through_time(runs: Mapping[str, xr.Dataset]) -> Figure:
    """Each patch and their total through time, with a panel for each run."""
    rows = 2 if len(runs) == 4 else 1
    figure, axes = panels(
        rows, len(runs) // rows, height=1.2 + 2 * rows, sharex=True, sharey=True, squeeze=False
    )
    for ax, (title, run) in zip(axes.flat, runs.items(), strict=True):
        _through_time(ax, _first(run))
        ax.set_title(words(title))
        ax.label_outer()
    top = max(float((run["adults"] / run["capacity"]).max()) for run in map(_first, runs.values()))
    axes[0, 0].set_ylim(-0.02, 1.05 * top)
    top_legend(figure, _PATCHES)
    return figure


@styled
def time_and_space(run: xr.Dataset, years: tuple[int, ...] = (0, 10, 25, 50)) -> Figure:
    """The patches through time, above the network at several years after the disturbance."""
    figure = page(4.8)
    axes = figure.subplot_mosaic(
        [["time"] * len(years), list(map(str, years))], height_ratios=[3, 2]
    )
    _through_time(axes.pop("time"), _first(run))
    _through_space(figure, axes.values(), _first(run), years)
    top_legend(figure, _PATCHES)
    return figure


def _before_and_after(ax: Any, run: xr.Dataset, fits: xr.Dataset) -> None:
    scenario = Scenario.from_result(run)
    b, after = scenario.burn_in, min(10, scenario.years_after)
    adults, recruits = (run[name].sum("patch").values for name in ("adults", "recruits"))
    grid = np.linspace(0, 1.05 * adults[: b + after].max(), 100)
    truth = float(run["alpha"].mean()), float(run["capacity"].sum())
    assessed = tuple(float(fits[name].sel(year=b + after)) for name in ("alpha", "capacity"))
    for name, (alpha, capacity), years, shade in (
        ("before", truth, slice(0, b - 1), GREEN),
        (f"assessed {after} years on", assessed, slice(b - 1, b - 1 + after), ORANGE),
    ):
        curve = expected_recruits(
            grid, alpha=alpha, capacity=capacity, recruitment=scenario.recruitment
        )
        ax.plot(grid, curve, color=shade, label=name)
        ax.plot(adults[years], recruits[1:][years], "o", color=shade, ms=3)
    ax.axline((0, 0), slope=1, color=GREY, ls="--", lw=1)
    ax.set(xlabel="all adults", ylabel="all recruits, a year later", xlim=0, ylim=0)
    ax.legend(loc="lower right")


def _bias(ax: Any, fits: xr.Dataset) -> None:
    for name, shade in (("alpha", BLUE), ("capacity", PURPLE), ("production", GREY)):
        ax.plot(fits["year"], fits[f"{name}_ratio"], color=shade, label=name, lw=1.2)
    ax.axhline(1, color=BLACK, ls=":", lw=1)
    ax.set(xlabel="year", ylabel="assessed / true", ylim=(0, 2))
    ax.legend(loc="upper center", ncols=3, columnspacing=1, handlelength=1.2)


@styled
def recovery_overview(run: xr.Dataset) -> Figure:
    """Four panels: time, space, the recruitment curve before and after, and assessment bias."""
    run, years = _first(run), (0, 5, 15, 40)
    figure = page(6)
    time, space, curve, bias = figure.subfigures(2, 2, squeeze=False).flat
    _through_time(time.subplots(), run)
    _through_space(space, list(space.subplots(2, 2).flat), run, years)
    fits = assess(run)
    _before_and_after(curve.subplots(), run, fits)
    _bias(bias.subplots(), fits)
    titles = (
        "a. Patches through time",
        "b. The network",
        "c. The aggregate curve",
        "d. Assessment bias",
    )
    for part, title in zip((time, space, curve, bias), titles, strict=True):
        part.suptitle(title, size=10)
    return figure


@styled
def patch_roles(run: xr.Dataset, years: int = 40) -> Figure:
    """Which patches are sources, sinks and pseudo-sinks in each year after the disturbance."""
    run = _first(run)
    start = Scenario.from_result(run).burn_in
    span = {"year": slice(start + 1, start + years)}
    growth = (run["recruits"] - run["adults"].shift(year=1)).sel(span).T.values
    export = (run["emigrants"] - run["immigrants"]).sel(span).T.values
    roles = {
        "source": (GREEN, (growth > 0) & (export > 0)),
        "pseudo-sink": (ORANGE, (growth > 0) & (export < 0)),
        "sink": (PURPLE, (growth < 0) & (export < 0)),
    }
    figure, ax = panels(height=3.4)
    for shade, holds in roles.values():
        patch, year = np.nonzero(holds)
        ax.scatter(year + 1, patch, color=shade, marker="s", s=60)
    ax.set(xlabel="years after the disturbance", ylabel=label(run["patch"]))
    ax.yaxis.get_major_locator().set_params(integer=True)
    top_legend(figure, {name: shade for name, (shade, _) in roles.items()})
    return figure
