"""What became of each replicate."""

from itertools import islice

import numpy as np
import xarray as xr

from ..errors import warn
from ..numerics.compiler import Floats, compiled
from ..sweep.experiment import Layout, Variable
from . import assessment
from .census import HORIZONS, WATCHED
from .kernel import Batch
from .recruitment import crowding, curve
from .scenario import Scenario
from .simulation import like_run, measure_run

#: Outcomes with one row each, in the order that `_whole_run` fills them.
WHOLE_RUN = {
    "recovery_time": "years to recovery",
    "recovery_rate": "recovery rate",
    "non_recovery": "risk of non-recovery",
    "extinct": "risk of falling under 5% of capacity",
    "extinction_time": "years until under 5% of capacity",
    "final_abundance": "final abundance over capacity",
    "realised_severity": "share of adults that died",
    "state_shift": "risk of a state shift",
}
#: Outcomes with a row for each horizon, in the order that `measure` fills them.
BY_HORIZON = {
    "occupancy": "share of patches occupied",
    "spatial_cv": "coefficient of variation of adults among patches",
    "sources": "number of sources",
    "sinks": "number of sinks",
    "pseudo_sinks": "number of pseudo-sinks",
    "relative_production": "relative production",
    **dict(islice(assessment.LONG_NAMES.items(), 4)),
}
ROWS = len(WHOLE_RUN) + len(BY_HORIZON) * len(HORIZONS)
_NON_RECOVERY, _STATE_SHIFT = (list(WHOLE_RUN).index(n) for n in ("non_recovery", "state_shift"))

_WINDOW = 5  # years that must reach the target
_EXTINCT = 0.05  # of capacity
_NEARLY = 0.999  # without noise abundance only approaches the target, so this near counts


@compiled
def _recovery_time(adults: Floats, burn_in: int, strict: bool, share: float) -> int:
    """The first year after the disturbance whose window reaches the target, or 0 for none."""
    target = share * adults[: burn_in - 1 if strict else burn_in].mean()
    for start in range(burn_in, adults.size - _WINDOW + 1):
        total, least = 0.0, np.inf
        for t in range(start, start + _WINDOW):
            total += adults[t]
            least = min(least, adults[t])
        if (least if strict else total / _WINDOW) >= target:
            return start - burn_in + 1
    return 0


@compiled
def _whole_run(batch: Batch, burn_in: int, strict: bool, share: float, out: Floats) -> None:
    years_after = batch.census.adults.shape[0] - burn_in
    for r in range(out.shape[1]):
        adults, capacity = batch.census.adults[:, r].copy(), batch.capacity[:, r].sum()
        severity = batch.realised_severity[r]
        time = _recovery_time(adults, burn_in, strict, share) if severity > 0.0 else 0
        never = time == 0 and severity > 0.0
        years = float(years_after if never else time)
        collapse = np.nan
        for k in range(years_after):
            if adults[burn_in + k] < _EXTINCT * capacity:
                collapse = k + 1.0
                break
        recovery = years, 1.0 - years / years_after, 1.0 if never else 0.0
        rest = 0.0 if np.isnan(collapse) else 1.0, collapse, adults[-1] / capacity, severity
        for row, value in enumerate(recovery + rest):
            out[row, r] = value


@compiled
def _relative_production(batch: Batch, burn_in: int, ricker: bool, out: Floats) -> None:
    adults = batch.census.adults
    for r in range(out.shape[1]):
        alpha = batch.alpha[:, r].mean()
        c = crowding(alpha, batch.capacity[:, r].sum(), ricker)
        for k in range(out.shape[0]):
            expected = curve(adults[burn_in + k - 1, r], alpha, c, ricker)
            out[k, r] = adults[burn_in + k, r] / expected if expected > 0.0 else np.nan


@compiled
def _horizon_means(yearly: Floats, out: Floats) -> None:
    """From (measure, year, replicate) to (measure, horizon, replicate), skipping NaN."""
    for m in range(yearly.shape[0]):
        total, years = np.zeros(yearly.shape[2]), np.zeros(yearly.shape[2])
        for k in range(yearly.shape[1]):
            for r in range(total.size):
                defined = not np.isnan(yearly[m, k, r])
                total[r] += yearly[m, k, r] if defined else 0.0
                years[r] += defined
            for h in range(len(HORIZONS)):
                if k == HORIZONS[h]:
                    for r in range(total.size):
                        out[m, h, r] = total[r] / years[r]


def measure(scenario: Scenario, batch: Batch) -> Floats:
    """All outcomes over (row, replicate). Horizons beyond the run's end are NaN."""
    s, size = scenario, batch.realised_severity.size
    years = min(WATCHED, s.years_after)
    out = np.full((ROWS, size), np.nan)
    share = s.recovery_target * (_NEARLY if s.cv == 0 else 1.0)
    _whole_run(batch, s.burn_in, s.recovery_rule == "strict", share, out)
    production = np.empty((1, years, size))
    _relative_production(batch, s.burn_in, s.recruitment == "ricker", production[0])
    ratios = assessment.estimates(s, batch, years)[:4]
    yearly = np.concatenate([batch.census.patches.swapaxes(0, 1), production, ratios])
    by_horizon = out[len(WHOLE_RUN) :].reshape(len(BY_HORIZON), len(HORIZONS), size)
    _horizon_means(np.ascontiguousarray(yearly), by_horizon)
    out[_STATE_SHIFT] = (out[_NON_RECOVERY] + 1.0 - by_horizon[0, -1]) / 2
    return out


def layout(years_after: int) -> Layout:
    """Where `measure` puts each outcome that a run of this length has."""
    horizons = [horizon for horizon in HORIZONS if horizon < years_after]
    variables = [
        Variable(name, long_name, row)
        for row, (name, long_name) in enumerate(WHOLE_RUN.items())
        if name != "state_shift" or years_after >= WATCHED
    ]
    variables += [
        Variable(name, long_name, len(WHOLE_RUN) + i * len(HORIZONS), "horizon")
        for i, (name, long_name) in enumerate(BY_HORIZON.items())
    ]
    return Layout(ROWS, variables, {"horizon": ("horizon (years)", horizons)})


def outcomes(run: xr.Dataset) -> xr.Dataset:
    """Each replicate's recovery, occupancy, production and assessment bias.

    Parameters
    ----------
    run
        The result of `simulate`, or a selection of its replicates.

    Returns
    -------
    xarray.Dataset
        Every outcome over replicate, or (replicate, horizon). Horizon H is the mean over the H + 1
        years after the disturbance. A replicate that never recovers has ``non_recovery`` 1 and a
        ``recovery_time`` of `years_after`. After a total extinction, undefined ratios are NaN.
    """
    scenario, values = measure_run(run, measure)
    warn(assessment.assessment_notes(run["realised_severity"].values))
    _, variables, dims = layout(scenario.years_after)
    horizon_name, horizons = dims["horizon"]
    data = {
        name: (("replicate", dim), values[row : row + len(horizons)].T, {"long_name": long_name})
        if dim
        else (("replicate",), values[row], {"long_name": long_name})
        for name, long_name, row, dim in variables
    }
    return like_run(run, data, horizon=("horizon", list(horizons), {"long_name": horizon_name}))
