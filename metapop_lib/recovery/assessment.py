"""The yearly stock assessment, which sees only the totals over all patches."""

import math

import numpy as np
import xarray as xr

from ..errors import warn
from ..numerics.compiler import Floats, compiled
from .curve_fit import evaluate, fit, next_year
from .kernel import Batch
from .msy import optimum
from .recruitment import crowding, curve
from .scenario import Scenario
from .simulation import like_run, measure_run

#: What `estimates` holds, in order. The first four are also outcomes.
LONG_NAMES = {
    "alpha_ratio": "assessed α over the true mean α",
    "capacity_ratio": "assessed capacity over the true total",
    "production_ratio": "predicted over realised recruits",
    "msy_ratio": "assessed MSY over the sum of the patches' MSY",
    "alpha": "assessed recruits per adult at low density",
    "capacity": "assessed capacity",
    "predicted_recruits": "recruits that the assessed curve predicts",
    "msy": "assessed maximum sustainable yield",
    "sigma": "assessed standard deviation of log recruits",
}
_ROWS = len(LONG_NAMES)
_MSY_RATIO, _MSY = (list(LONG_NAMES).index(name) for name in ("msy_ratio", "msy"))

UNDEPLETED = (
    "The disturbance removed under 5% of the adults, so the assessment cannot identify α: "
    "alpha_ratio and msy_ratio mean little."
)
_LEAST_DEPLETION = 0.05

_STRIDE = 8  # fits take a multiple of this many pairs, the last with weight 0, to vectorise
_FORGOTTEN = 45.0  # a weight under exp(-45) changes no sum


@compiled
def _assess(
    batch: Batch, burn_in: int, ricker: bool, weight_decay: float, prior_cv: float, out: Floats
) -> None:
    adults, recruits = batch.census.adults, batch.census.recruits
    pairs = burn_in - 1 + out.shape[1]  # pair k holds the recruits of year k + 2
    fading = math.exp(-weight_decay)
    memory = int(min(pairs, _FORGOTTEN / weight_decay + 1))
    x, y, weights = np.zeros(pairs + _STRIDE), np.zeros(pairs + _STRIDE), np.zeros(pairs + _STRIDE)
    for r in range(adults.shape[1]):
        true_alpha, true_capacity = batch.alpha[:, r].mean(), batch.capacity[:, r].sum()
        true_msy = 0.0
        for i in range(batch.alpha.shape[0]):
            true_msy += optimum(batch.alpha[i, r], batch.capacity[i, r], ricker)[0]

        # Adults are in units of the true capacity.
        weights[:] = 0.0
        start = math.log(true_alpha), crowding(true_alpha, 1.0, ricker)
        best = evaluate(x[:0], y[:0], weights[:0], *start, ricker)
        for k in range(pairs):
            parents, young = adults[k, r], recruits[k + 1, r]
            alive = parents > 0.0 and young > 0.0
            x[k] = parents / true_capacity
            y[k] = math.log(young / parents) if alive else 0.0
            first = max(0, k - memory)
            recent = weights[first:k]
            for j in range(recent.size):
                recent[j] *= fading
            weights[k] = 1.0 if alive else 0.0
            best = next_year(best, fading, x[k], y[k], weights[k], ricker)
            t = k + 1 - burn_in
            if t < 0:
                continue
            if not alive:
                out[:, t, r] = np.nan
                out[_MSY_RATIO, t, r] = out[_MSY, t, r] = 0.0
                continue
            end = first + ((k - first) // _STRIDE + 1) * _STRIDE
            best = fit(x[first:end], y[first:end], weights[first:end], best, prior_cv, ricker)
            capacity = best.capacity * true_capacity
            predicted = curve(x[k], best.alpha, best.c, ricker) * true_capacity
            msy = optimum(best.alpha, capacity, ricker)[0]
            ratios = best.alpha / true_alpha, best.capacity, predicted / young, msy / true_msy
            sigma = math.sqrt(best.sums.rr / best.sums.w)
            for row, value in enumerate(ratios + (best.alpha, capacity, predicted, msy, sigma)):  # noqa: RUF005
                out[row, t, r] = value


def estimates(scenario: Scenario, batch: Batch, years: int) -> Floats:
    """The assessments of the first `years` after the disturbance, over (row, year, replicate)."""
    s = scenario
    out = np.empty((_ROWS, years, batch.realised_severity.size))
    _assess(batch, s.burn_in, s.recruitment == "ricker", s.weight_decay, s.prior_cv, out)
    return out


def assessment_notes(realised_severity: Floats) -> list[str]:
    """What the user should be warned of."""
    return [UNDEPLETED] if realised_severity.min() < _LEAST_DEPLETION else []


def assess(run: xr.Dataset) -> xr.Dataset:
    """Each year's assessment of the whole metapopulation as if it were one population.

    In year t the scenario's own curve is fitted to total recruits against the year before's total
    adults, with lognormal errors, weights exp(−`weight_decay` × age of the pair), and normal
    penalties that hold α and capacity near last year's estimates.

    Parameters
    ----------
    run
        The result of `simulate`.

    Returns
    -------
    xarray.Dataset
        Over (replicate, year), for the years after the disturbance: ``alpha``, ``capacity``,
        ``sigma``, ``predicted_recruits`` and ``msy``; and their ratios to the truth,
        ``alpha_ratio``, ``capacity_ratio``, ``production_ratio`` and ``msy_ratio``. Once no animal
        is left, MSY and its ratio are 0 and the rest is NaN.
    """
    scenario, values = measure_run(run, lambda s, batch: estimates(s, batch, s.years_after))
    warn(assessment_notes(run["realised_severity"].values))
    data = {
        name: (("replicate", "year"), row.T, {"long_name": long_name})
        for (name, long_name), row in zip(LONG_NAMES.items(), values, strict=True)
    }
    return like_run(run, data, year=run["year"].variable[scenario.burn_in :])
