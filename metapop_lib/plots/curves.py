"""Recruitment curves and the surplus that they produce."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..recovery.msy import msy
from ..recovery.recruitment import expected_recruits
from .style import GREY, colour, panels, styled, top_legend

#: Curves by their label, each given by `alpha`, `capacity` and perhaps `recruitment`.
Curves = Mapping[str, Mapping[str, Any]]


@styled
def recruitment_curves(curves: Curves) -> Figure:
    """Recruits, and recruits per adult, against adults, with each curve's equilibrium."""
    figure, (total, each) = panels(1, 2)
    adults = np.linspace(0, 1.4 * max(curve["capacity"] for curve in curves.values()), 300)[1:]
    legend: dict[str, Any] = {}
    for i, (name, curve) in enumerate(curves.items()):
        shade = legend[name] = colour(name, i)
        recruits = expected_recruits(adults, **curve)
        total.plot(adults, recruits, color=shade)
        total.plot(curve["capacity"], curve["capacity"], "o", color=shade)
        each.plot(adults, recruits / adults, color=shade)
        each.plot(curve["capacity"], 1, "o", color=shade)
    legend["replacement"] = {"color": GREY, "ls": "--", "lw": 1}
    total.axline((0, 0), slope=1, **legend["replacement"])
    each.axhline(1, **legend["replacement"])
    total.set(xlabel="adults", ylabel="recruits", xlim=0, ylim=0)
    each.set(xlabel="adults", ylabel="recruits per adult", xlim=0, ylim=0)
    top_legend(figure, legend)
    return figure


@styled
def surplus_curves(curves: Curves) -> Figure:
    """Recruits beyond replacement against adults, with each curve's maximum."""
    figure, ax = panels()
    legend = {}
    for i, (name, curve) in enumerate(curves.items()):
        shade = legend[name] = colour(name, i)
        adults, best = np.linspace(0, curve["capacity"], 200), msy(**curve)
        ax.plot(adults, expected_recruits(adults, **curve) - adults, color=shade)
        ax.plot([best["n_msy"]] * 2, [0, best["msy"]], ":o", color=shade, markevery=[1])
    ax.set(xlabel="adults", ylabel="surplus: recruits − adults", xlim=0, ylim=0)
    top_legend(figure, legend)
    return figure
