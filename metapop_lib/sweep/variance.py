"""How much of an outcome's variation over a grid is due to each axis."""

import itertools

import pandas as pd
import xarray as xr

PAIRS, REST = "pairs of factors", "the rest"


def variance_shares(outcome: xr.DataArray) -> "pd.Series[float]":
    """Each axis's main effect, all pairwise interactions, and the rest, as shares of the variance.

    In a full grid these sum to 1. The rest holds higher interactions and Monte Carlo noise. The
    shares are NaN if the outcome is constant, or is undefined in some cell.
    """
    axes = [str(dim) for dim in outcome.dims if outcome.sizes[dim] > 1]

    def explained(*kept: str) -> float:
        means = outcome.mean([dim for dim in outcome.dims if dim not in kept], skipna=False)
        return float(means.var(skipna=False))

    parts = {axis: explained(axis) for axis in axes}
    pairs = [explained(a, b) - parts[a] - parts[b] for a, b in itertools.combinations(axes, 2)]
    total = explained(*axes)
    parts[PAIRS] = sum(pairs)
    parts[REST] = max(total - sum(parts.values()), 0.0)
    return pd.Series(parts) / (total if total > 1e-24 else float("nan"))
