"""A user's own data and fits."""

import math
import textwrap

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ..recovery.recruitment import expected_recruits
from .style import BLUE, GREY, ORANGE, VERMILION, literal, panels, styled


@styled
def fitted_curves(fit: xr.Dataset) -> Figure:
    """Each population's recruits against its spawners, with its fitted curve or its flag."""
    count = fit.sizes["population"]
    columns = min(count, 4)
    rows = math.ceil(count / columns)
    figure, axes = panels(
        rows, columns, height=0.6 + (1.75 * rows if count > 2 else 2.6), squeeze=False
    )
    for ax, name in zip(axes.flat, fit["population"].values, strict=False):
        one = fit.sel(population=name)
        flag = str(one["flag"].item())
        ax.plot(
            one["spawners"], one["recruits"], "o", ms=3, color=GREY if flag else BLUE, alpha=0.7
        )
        if not flag:
            spawners = np.linspace(0, float(one["spawners"].max()), 100)
            curve = {"alpha": one["alpha"], "capacity": one["capacity"]}
            recruits = expected_recruits(spawners, recruitment=fit.attrs["recruitment"], **curve)
            ax.plot(spawners, recruits, color=ORANGE, lw=2)
        ax.set(xlim=0, ylim=0, autoscale_on=False)
        ax.axline((0, 0), slope=1, color=GREY, ls="--", lw=0.8)
        title = literal(textwrap.fill(str(name), 22, max_lines=2)) + "\n(flagged)" * bool(flag)
        ax.set_title(title, size=9, color=VERMILION if flag else "black")
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(EngFormatter(sep="") if ax.get_xlim()[1] > 1000 else "{x:g}")
            axis.get_major_locator().set_params(nbins=3)
    for ax in axes.flat[count:]:
        ax.set_axis_off()
    figure.supxlabel("spawners")
    figure.supylabel("recruits")
    return figure


@styled
def noise_correlation(pairs: pd.DataFrame, spatial_decay: float) -> Figure:
    """Each pair's correlation of residuals against its distance, with the model's curve."""
    figure, ax = panels(height=2.9)
    ax.plot(pairs["distance"], pairs["correlation"], "o", color=BLUE, ms=4, alpha=0.7)
    distance = np.linspace(0, pairs["distance"].to_numpy().max(initial=1e-9), 200)
    ax.plot(distance, np.exp(-spatial_decay * distance), color=ORANGE, lw=2)
    ax.axhline(0, color=GREY, ls=":", lw=1)
    ax.set(xlabel="distance between two populations", ylabel="correlation of residuals")
    return figure
