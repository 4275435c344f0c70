"""`simulate`, and the way back from its Dataset to the compiled code's arrays."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from .. import checks
from ..errors import InputError, warn
from ..numerics.compiler import Floats, compiled
from ..numerics.threads import thread_map
from ..provenance import provenance
from .census import Census, blank_census, count
from .kernel import TRACKED, Batch, run_batch
from .scenario import Scenario

_BATCH = 64  # replicates that a thread runs together

LONG_NAMES = {
    "adults": "adults",
    "recruits": "recruits",
    "emigrants": "recruits that left the patch",
    "immigrants": "recruits that arrived from other patches",
    "deviates": "recruitment deviate, on the log scale",
    "alpha": "recruits per adult at low density",
    "capacity": "capacity of the patch",
    "hit": "whether the disturbance hit the patch",
    "realised_severity": "share of adults that died",
}


def simulate(scenario: Scenario, *, replicates: int = 100, seed: int | None = None) -> xr.Dataset:
    """Run a scenario and keep every patch in every year.

    Parameters
    ----------
    scenario
        What to run.
    replicates
        How many independent runs. Replicate r's random numbers depend only on the seed and r, so
        100 replicates are the first 100 of 1,000, and other parameters meet the same luck.
    seed
        None draws one, which the result records.

    Returns
    -------
    xarray.Dataset
        ``adults``, ``recruits``, ``emigrants``, ``immigrants`` and ``deviates`` over (replicate,
        year, patch); ``alpha``, ``capacity`` and ``hit`` over (replicate, patch); and
        ``realised_severity``. The disturbance year's ``adults`` are the survivors.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"simulate takes a Scenario, such as Scenario(), not {scenario!r}.")
    replicates = checks.whole("replicates", replicates, at_least=1)
    root = checks.seed(seed)
    years, patches = scenario.burn_in + scenario.years_after, scenario.n_patches
    checks.fits_in_memory(
        f"{replicates:,} replicates of {years:,} years and {patches:,} patches",
        8 * len(TRACKED) * replicates * years * patches,
        "Use fewer replicates, or `sweep`, which keeps only the outcomes.",
    )
    tracks = np.empty((len(TRACKED), replicates, years, patches))
    alpha, capacity = np.empty((2, replicates, patches))
    hit, realised = np.empty((replicates, patches), bool), np.empty(replicates)

    def run(first: int) -> list[str]:
        part = slice(first, first + _BATCH)
        trajectory = np.empty(tracks[:, part].shape)
        batch, notes = run_batch(scenario, root, first, len(trajectory[0]), trajectory)
        tracks[:, part], alpha[part], capacity[part] = trajectory, batch.alpha.T, batch.capacity.T
        hit[part], realised[part] = batch.hit, batch.realised_severity
        return notes

    noted = thread_map(run, range(0, replicates, _BATCH))
    warn(dict.fromkeys(note for notes in noted for note in notes))
    over = {3: ("replicate", "year", "patch"), 2: ("replicate", "patch"), 1: ("replicate",)}
    values = zip(LONG_NAMES.items(), [*tracks, alpha, capacity, hit, realised], strict=True)
    coords = {
        "replicate": np.arange(replicates),
        "year": np.arange(1, years + 1),
        "patch": list(scenario.patches),
    }
    return xr.Dataset(
        {name: (over[v.ndim], v, {"long_name": long_name}) for (name, long_name), v in values},
        {name: (name, labels, {"long_name": name}) for name, labels in coords.items()},
        provenance(scenario, seed=root, replicates=replicates),
    )


@compiled
def _recount(census: Census, burn_in: int, capacity: Floats, flows: Floats) -> None:
    """Take the census of `flows`: the first four of TRACKED, over (year, patch, replicate)."""
    adults, recruits, emigrants, immigrants = flows[0], flows[1], flows[2], flows[3]
    for t in range(adults.shape[0]):
        year = adults[t - 1], recruits[t], emigrants[t], immigrants[t], adults[t]
        count(census, t + 1, burn_in, capacity, *year)


def measure_run(
    run: xr.Dataset, measure: Callable[[Scenario, Batch], Floats]
) -> tuple[Scenario, Floats]:
    """Apply `measure` to a run's batches, and join its results along their last axis."""
    if not isinstance(run, xr.Dataset) or not set(LONG_NAMES) <= set(run.data_vars):
        raise InputError(
            "Pass the whole Dataset that `simulate` returned. "
            "The result of `sweep` already holds its outcomes."
        )
    scenario = Scenario.from_result(run)
    years = scenario.burn_in + scenario.years_after
    whole = np.array_equal(run["year"], np.arange(1, years + 1))
    if not whole or run.sizes.get("patch") != scenario.n_patches or "replicate" not in run.coords:
        raise InputError("The run lacks some years or patches. Select only replicates from it.")
    if "replicate" not in run.dims:
        run = run.expand_dims("replicate")
    if run.sizes["replicate"] == 0:
        raise InputError("The run has no replicates left. Select at least one.")
    data = run.transpose("year", "patch", "replicate")
    arrays = {name: data[name].values for name in LONG_NAMES}

    def apply(first: int) -> Floats:
        part = {name: array[..., first : first + _BATCH].copy() for name, array in arrays.items()}
        realised = part["realised_severity"]
        census = blank_census(scenario.burn_in, scenario.years_after, realised.size)
        flows = np.array([part[name] for name in TRACKED[:4]])
        _recount(census, scenario.burn_in, part["capacity"], flows)
        batch = Batch(part["alpha"], part["capacity"], part["hit"].T.copy(), realised, census)
        return measure(scenario, batch)

    return scenario, np.concatenate(thread_map(apply, range(0, run.sizes["replicate"], _BATCH)), -1)


def like_run(run: xr.Dataset, data: Mapping[str, Any], **coords: Any) -> xr.Dataset:
    """A Dataset with the run's replicates and provenance."""
    replicates = ("replicate", np.atleast_1d(run["replicate"]), {"long_name": "replicate"})
    result = xr.Dataset(data, {"replicate": replicates, **coords}, run.attrs | provenance())
    return result if "replicate" in run.dims else result.squeeze("replicate")
