"""`bifurcations`: the steady states along the stray rate, solved and not simulated."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..numerics.compiler import Floats
from ..provenance import provenance
from .branches import HIGHEST_RATE, MIRROR, Branch, Search, to_state
from .equations import linearise
from .model import Model, checked_model
from .simulation import SITE
from .stability import linear_portfolio_effect

_VARIABLES = {
    "branch": ((), "number of the branch"),
    "symmetric": ((), "both populations are alike"),
    "stray_rate": ((), "stray rate"),
    "density": (("site",), "density"),
    "trait": (("site",), "mean trait"),
    "optimum": (("site",), "optimal trait"),
    "eigenvalue_real": (("order",), "real part of the Jacobian's eigenvalue"),
    "eigenvalue_modulus": (("order",), "modulus of the Jacobian's eigenvalue"),
    "stable": ((), "the steady state is stable"),
    "portfolio_effect": ((), "portfolio effect for vanishing noise"),
}
_LOST = "A branch could not be followed to its end, so a bifurcation may be missing."


def _describe(model: Model, number: int, branch: Branch, index: int) -> tuple[Any, ...]:
    """_VARIABLES at one point."""
    u = branch.points[index]
    rate = min(math.exp(u[4]), HIGHEST_RATE)
    sites, k = model._constants(rate)
    state = to_state(u.copy(), sites)
    _, slopes, spread = linearise(state, sites, k)
    values = np.linalg.eigvals(slopes[:, :4])
    values = values[np.argsort(-abs(values))]
    radius = abs(values[0])
    critical = index in branch.folds or index in branch.pitchforks
    stable = radius < (1 + 1e-6 if critical else 1)  # a bifurcation closes a stable stretch
    defined = radius < 1 - 1e-9 and not critical
    effect = linear_portfolio_effect(state[:2], slopes[:, :4], spread) if defined else np.nan
    sizes = state[:2], state[2:], [site.optimum for site in sites]
    return number, branch.symmetric, rate, *sizes, values.real, abs(values), stable, effect


def _stable_ranges(points: xr.Dataset, symmetric: bool) -> list[tuple[float, float]]:
    """The ranges of stray rate that have a stable state of one kind."""
    rate, branch = points["stray_rate"].values, points["branch"].values
    good = points["stable"].values & (points["symmetric"].values == symmetric)
    steps = np.flatnonzero(good[:-1] & good[1:] & (branch[:-1] == branch[1:]))
    ranges: list[tuple[float, float]] = []
    for low, high in sorted(sorted(rate[i : i + 2]) for i in steps):
        if ranges and low <= ranges[-1][1]:
            low, earlier_high = ranges.pop()
            high = max(high, earlier_high)
        ranges.append((low, high))
    return ranges


def _hysteresis(points: xr.Dataset) -> Floats:
    overlaps = [
        (max(a[0], b[0]), min(a[1], b[1]))
        for a in _stable_ranges(points, True)
        for b in _stable_ranges(points, False)
    ]
    return np.array([(low, high) for low, high in overlaps if high - low > 1e-9]).reshape(-1, 2)


def bifurcations(model: Model) -> xr.Dataset:
    """Every branch of steady states for stray rates up to 0.5, with its pitchforks and folds.

    Stable and unstable branches are followed by continuation with the exact Jacobian, down to a
    stray rate of 1e-6 (0.001 with linked heterogeneity). The model is a map, so a state is stable
    when all eigenvalues have modulus below 1. Extinction is not listed as a branch.

    Parameters
    ----------
    model
        Its `stray_rate` and `noise_sd` play no part.

    Returns
    -------
    xarray.Dataset
        ``pitchforks`` and ``folds``: their stray rates, ascending. ``hysteresis``: the ranges of
        stray rate in which a symmetric and an asymmetric state are both stable. Over ``point``,
        in order along each ``branch``: ``stray_rate``, ``density``, ``trait``, ``optimum``,
        ``symmetric``, ``stable``, the eigenvalues, and the noise-free ``portfolio_effect``, which
        is NaN unless the state is strictly stable.
    """
    if checked_model(model).heritability == 0 or model.trait_sd == 0:
        raise InputError(
            "With heritability or trait_sd 0 the traits do not respond to selection, so every "
            "shared trait is a steady state and there are no branches. Use a value above 0."
        )
    search = Search(model)
    notes = [] if search.complete else [_LOST]
    warn(notes)
    branches = []
    for branch in search.branches:
        branches.append(branch)
        if search.equal and not branch.symmetric:
            branches.append(replace(branch, points=branch.points @ MIRROR.T))
    rows = [
        _describe(model, number, branch, index)
        for number, branch in enumerate(branches)
        for index in range(len(branch.points))
    ]
    attributes = provenance(model, lowest_stray_rate=search.lowest_rate)
    result = xr.Dataset(coords={"site": SITE}, attrs=attributes)
    for column, (name, (dims, long_name)) in enumerate(_VARIABLES.items()):
        shape = [len(rows), *({"site": 2, "order": 4}[dim] for dim in dims)]
        kind = {"branch": int, "symmetric": bool, "stable": bool}.get(name, float)
        values: Any = np.array([row[column] for row in rows], dtype=kind).reshape(shape)
        result[name] = ("point", *dims), values, {"long_name": long_name}

    folds = [b.points[i, 4] for b in search.branches for i in b.folds]
    forks = [b.points[i, 4] for b in search.branches if b.symmetric for i in b.pitchforks]
    for kind_name, logs in (("pitchfork", forks), ("fold", folds)):
        long_name = f"stray rate at a {kind_name}"
        result[f"{kind_name}s"] = kind_name, np.exp(sorted(logs)), {"long_name": long_name}
    long_name = "lowest and highest stray rate of a range with hysteresis"
    result["hysteresis"] = ("range", "end"), _hysteresis(result), {"long_name": long_name}
    return result
