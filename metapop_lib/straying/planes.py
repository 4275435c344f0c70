"""Helpers for studying the model across planes of parameters."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
import xarray as xr

from .bifurcation import bifurcations
from .model import LONG_NAMES, Model


@lru_cache(maxsize=256)
def _solved(model: Model) -> xr.Dataset:
    return bifurcations(model)


def diagram(model: Model) -> xr.Dataset:
    """`bifurcations`, remembered. Do not change the result."""
    return _solved(model.replace(stray_rate=Model.stray_rate, noise_sd=Model.noise_sd))


def boundaries(model: Model, field: str, values: Iterable[float]) -> xr.Dataset:
    """The `pitchforks`, `folds` and `hysteresis` ranges at each value of another field.

    They are over (field, order), in ascending order and padded with NaN. Without heritability or
    trait variation there are none.
    """
    values = sorted(values)
    models = [model.replace(**{field: value}) for value in values]
    found = {i: diagram(m) for i, m in enumerate(models) if m.heritability and m.trait_sd}
    dims = {"pitchforks": (), "folds": (), "hysteresis": ("end",)}
    most = max([1, *(len(each[name]) for each in found.values() for name in dims)])
    result = xr.Dataset(coords={field: (field, values, {"long_name": LONG_NAMES[field]})})
    for name, extra in dims.items():
        table = np.full((len(values), most, *[2] * len(extra)), np.nan)
        for i, each in found.items():
            table[i, : len(each[name])] = each[name]
        result[name] = (field, "order", *extra), table
    return result


def stretches(points: xr.Dataset) -> Iterator[tuple[slice, bool]]:
    """A diagram's runs of points along one branch that are all stable, or all not."""
    branch, stable = points["branch"].values, points["stable"].values
    steps = zip(branch[:-1], branch[1:], stable[:-1] & stable[1:], strict=True)
    start = 0
    for (here, there, is_stable), run in groupby(steps):
        end = start + len(list(run))
        if here == there:
            yield slice(start, end + 1), bool(is_stable)
        start = end


def focus(model: Model, grid: Mapping[str, Sequence[Any]]) -> Model:
    """One model from a grid: on each axis the model's own value, or else the nearest to it."""

    def nearest(name: str, values: Sequence[Any]) -> Any:
        own = getattr(model, name)
        if own not in values and all(isinstance(x, int | float) for x in (own, *values)):
            return min(values, key=lambda value: abs(value - own))
        return own if own in values else values[0]

    return model.replace(**{name: nearest(name, values) for name, values in grid.items()})


def thin(values: Sequence[Any], most: int) -> list[Any]:
    """At most `most` of the values, ascending and evenly spread, with both ends."""
    ordered = sorted(values)
    places = np.linspace(0, len(ordered) - 1, min(most, len(ordered))).round().astype(int)
    return [ordered[place] for place in places]
