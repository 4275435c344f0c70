"""`fit_populations`, and the scenario that follows from a fit."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import xarray as xr

from .. import checks
from ..errors import InputError
from ..numerics.compiler import Floats
from ..provenance import provenance
from ..recovery.recruitment import CURVES
from ..recovery.scenario import LONG_NAMES, Scenario
from .curves import Curve, fit_curve
from .residuals import fitted_spatial_decay, pooled_cv, pooled_rho_time

_ESTIMATES = {
    "alpha": "recruits per spawner at low density",
    "capacity": "spawners that replace themselves",
    "msy": "maximum sustainable yield",
    "n_msy": "spawners at MSY",
}
_LONG_NAMES = {
    **_ESTIMATES,
    **{f"{name}_se": f"standard error: {text}" for name, text in _ESTIMATES.items()},
    "flag": "why the population cannot be simulated; empty if it can",
    "sigma": "standard deviation of the residuals",
    "years": "years fitted",
    "zeros": "years left out for a zero",
    "gaps": "years without both counts, between the first and the last with either",
    "residual": "ln(recruits / fitted recruits)",
    **{name: LONG_NAMES[name] for name in ("cv", "rho_time", "spatial_decay")},
}


def _counts(data: xr.Dataset) -> Floats:
    """Spawners and recruits over (2, population, year)."""
    names, dims = ["spawners", "recruits"], ("population", "year")
    if not isinstance(data, xr.Dataset) or any(name not in data for name in [*names, *dims]):
        raise InputError("fit_populations takes the Dataset that read_spawner_recruit returned.")
    counts = data[names].to_array().transpose("variable", *dims).values.astype(float)
    for _, p, t in np.argwhere((counts < 0) | np.isinf(counts)):
        name, year = data["population"].values[p], data["year"].values[t]
        raise InputError(f"{str(name)!r} has a negative or infinite count in {year}. Make it NaN.")
    return counts


def _matched(kind: str, names: Iterable[Any], known: Iterable[Any]) -> dict[Any, Any]:
    """What each name is among `known`, if need be ignoring case and spacing."""

    def loose(name: Any) -> str:
        return " ".join(str(name).replace("_", " ").split()).casefold()

    exact = {str(each): each for each in known}
    similar = {loose(each): each for each in exact.values()}
    found = {name: exact.get(str(name), similar.get(loose(name))) for name in names}
    if missing := [str(name) for name, match in found.items() if match is None]:
        listed = " ".join(f"{name!r}.{checks.suggestion(name, exact)}" for name in missing)
        raise InputError(f"{kind}: {listed} Spell the names alike.")
    return found


def _landscape(populations: list[str], network: "nx.Graph[Any]") -> "nx.Graph[Any]":
    """The network with the populations, in order, as its patches; other sites only carry paths."""
    if not isinstance(network, nx.Graph):
        raise InputError(f"network must be a graph, as read_network returns, not {network!r}.")
    problem = "These populations are missing from the network, and not in drop"
    sites = _matched(problem, populations, network)
    if len(set(sites.values())) < len(sites):
        raise InputError("Two populations match one site of the network. Spell the names exactly.")
    renamed = nx.relabel_nodes(network, {site: name for name, site in sites.items()})
    graph = type(renamed)()
    graph.add_nodes_from(populations)
    graph.update(renamed)
    graph.graph.update(network.graph)
    for node, attributes in graph.nodes(data=True):
        attributes["patch"] = node in sites
    return graph


def _distances(graph: "nx.Graph[Any]", spacing: float = 1.0) -> Floats:
    return Scenario(network=graph, spacing=spacing, whole_individuals=False).distances().to_numpy()


def fit_populations(
    data: xr.Dataset,
    *,
    recruitment: str = "ricker",
    bias_correction: bool = False,
    min_years: int = 5,
    network: "nx.Graph[Any] | None" = None,
) -> xr.Dataset:
    """Fit each population's recruitment curve, and the noise around the curves.

    Ricker is the regression of ln(R / S) on S; Beverton-Holt is least squares on the same scale.
    Years with a zero or a gap are left out, and counted.

    Parameters
    ----------
    data
        The result of `read_spawner_recruit`.
    recruitment
        ``"ricker"`` or ``"beverton_holt"``.
    bias_correction
        Add σ² / 2 to ln α, so that the curve gives mean and not median recruits.
    min_years
        A population with fewer usable years is flagged.
    network
        With a graph, the result also holds ``spatial_decay``.

    Returns
    -------
    xarray.Dataset
        Over population: ``alpha``, ``capacity``, ``msy`` and ``n_msy`` with their standard errors
        (``_se``); ``sigma``; the numbers of ``years``, ``zeros`` and ``gaps``; and ``flag``, which
        says why a population has no capacity, or is empty. Each year's ``residual``, and the
        unflagged populations' pooled ``cv`` and ``rho_time``. The data are kept.
    """
    ricker = checks.choice("recruitment", recruitment, CURVES) == "ricker"
    corrected = checks.flag("bias_correction", bias_correction)
    min_years = checks.whole("min_years", min_years, at_least=3)
    if (
        isinstance(data, xr.Dataset)
        and "population" in data.coords
        and "population" not in data.dims
    ):
        data = data.expand_dims("population")
    counts = _counts(data)
    usable, complete = counts.min(axis=0) > 0, np.isfinite(counts.sum(axis=0))
    curves, residuals, spans = [], np.full(usable.shape, np.nan), []
    for p, years in enumerate(usable):
        curve = Curve(f"too few years: {years.sum()} of the {min_years} needed")
        if years.sum() >= min_years:
            spawners, recruits = counts[:, p, years]
            curve, residuals[p, years] = fit_curve(
                spawners, recruits, ricker=ricker, bias_correction=corrected
            )
        curves.append(curve)
        seen = data["year"].values[np.isfinite(counts[:, p]).any(axis=0)]
        spans.append(np.ptp(seen) + 1 if seen.size else 0)

    fit = data[["spawners", "recruits"]].copy()
    for name in Curve._fields:
        fit[name] = "population", [getattr(curve, name) for curve in curves]
    fit["years"] = "population", usable.sum(axis=1)
    fit["zeros"] = "population", (complete & ~usable).sum(axis=1)
    fit["gaps"] = "population", spans - complete.sum(axis=1)
    fit["residual"] = ("population", "year"), residuals
    sound = fit.isel(population=fit["flag"].values == "")
    fit["cv"], fit["rho_time"] = pooled_cv(sound["sigma"]), pooled_rho_time(sound["residual"])
    if network is not None:
        names = sound["population"].values.tolist()
        distance = _distances(_landscape(names, network)) if len(names) > 1 else np.zeros((1, 1))
        fit["spatial_decay"] = (
            fitted_spatial_decay(sound["residual"], distance) if names else np.nan
        )
    for name in set(_LONG_NAMES) & set(fit):
        fit[name].attrs = {"long_name": _LONG_NAMES[name]}
    options = {"bias_correction": int(corrected), "min_years": min_years}
    return fit.assign_attrs(provenance(recruitment=recruitment) | options)


def _kept(fit: xr.Dataset, drop: Iterable[Any] | str | None) -> xr.Dataset:
    if not isinstance(fit, xr.Dataset) or "flag" not in fit or "recruitment" not in fit.attrs:
        raise InputError("from_fit takes the Dataset that fit_populations returned.")
    names = np.atleast_1d(fit["population"].values).tolist()
    asked = (
        [] if drop is None else [drop] if isinstance(drop, str) or not np.iterable(drop) else drop
    )
    dropped = list(_matched("These names in drop are not populations", asked, names).values())
    if len(names) - len(set(dropped)) < 2:
        raise InputError("A metapopulation needs at least two populations, and fewer are left.")
    kept = fit.sel(population=[name for name in names if name not in dropped])
    flags = dict(zip(kept["population"].values.tolist(), kept["flag"].values, strict=True))
    if flagged := {name: flag for name, flag in flags.items() if flag}:
        reasons = "; ".join(f"{name!r} ({flag})" for name, flag in flagged.items())
        raise InputError(
            f"These populations cannot be simulated: {reasons}. "
            f"Leave them out with drop={[*dropped, *flagged]!r}."
        )
    return kept


def scenario_from_fit(
    fit: xr.Dataset,
    network: "nx.Graph[Any]",
    drop: Iterable[Any] | str | None,
    fields: Mapping[str, Any],
) -> tuple[Scenario, list[str]]:
    """`Scenario.from_fit`, with a list of what it assumed where `fields` is silent."""
    kept = _kept(fit, drop)
    names = kept["population"].values.tolist()
    graph = _landscape(names, network)
    distance = _distances(graph, fields.get("spacing", 1.0))
    nearest = np.where(distance > 0, distance, np.inf).min(axis=1)
    step = float(np.median(nearest[np.isfinite(nearest)])) if np.isfinite(nearest).any() else 1.0
    rho_time = pooled_rho_time(kept["residual"])
    decay = fitted_spatial_decay(kept["residual"], distance)
    values = {
        "network": graph,
        "recruitment": fit.attrs["recruitment"],
        "alpha": dict(zip(names, kept["alpha"].values, strict=True)),
        "capacity": dict(zip(names, kept["capacity"].values, strict=True)),
        "cv": pooled_cv(kept["sigma"]),
        "rho_time": 0.0 if math.isnan(rho_time) else rho_time,
        "spatial_decay": 1e4 / step if math.isnan(decay) else decay,
        "distance_cost": 1 / step,
        "whole_individuals": False,
    }
    scenario = Scenario(**(values | dict(fields)))
    assumed = {
        "dispersal": f"dispersal is {scenario.dispersal:g}, which the data cannot tell",
        "distance_cost": f"distance_cost is 1 / {step:,.4g}, the median distance to a neighbour",
        "cv": f"all patches share one cv, {scenario.cv:.2g}",
        "whole_individuals": "counts are continuous, as they may be in thousands",
    }
    if math.isnan(rho_time):
        assumed["rho_time"] = "years are independent, as too few are consecutive"
    if math.isnan(decay):
        assumed["spatial_decay"] = "patches are independent, as too few years overlap"
    if any("distance" not in edge for _, _, edge in graph.edges(data=True)):
        assumed["spacing"] = "edges without a distance are 1 long"
    if not fit.attrs.get("bias_correction"):
        assumed["alpha"] = "each fitted curve, which gives median recruits, serves as their mean"
    return scenario, [text for field, text in assumed.items() if field not in fields]
