"""One weighted, penalised fit of a recruitment curve, by Gauss-Newton with a line search.

With x the adults and y = ln(recruits / adults), the curves are y = p − g(c x), where p = ln α,
c is the crowding coefficient, and g is ln(1 + ·) for Beverton-Holt and the identity for Ricker.
In (p, c) the problem is close to linear, so a few steps solve it. With the error variance at its
closed form, the weighted mean square residual, the objective is

    W / 2 × ln(mean square) + ½ ((α / α₀ − 1) / prior_cv)² + ½ ((β / β₀ − 1) / prior_cv)²

up to a constant, where W is the sum of the weights.
"""

import math
from typing import NamedTuple

from ..numerics.compiler import Floats, compiled, inlined, summing
from ..numerics.elementary import log
from .recruitment import LEAST_ALPHA

#: Added to the mean square, so that an exact fit has a finite objective.
VARIANCE_FLOOR = 1e-12

_LEAST_P = math.log(LEAST_ALPHA)
_TOLERANCE = 1e-7  # the fit ends when a step promises less gain in the objective
_MOST_STEPS, _MOST_HALVINGS = 200, 30


class Sums(NamedTuple):
    """Weighted sums over the pairs, of the residual r and its slope d = ∂r / ∂c."""

    w: float
    r: float
    d: float
    rr: float
    rd: float
    dd: float


class Point(NamedTuple):
    """A curve, with its sums over the pairs."""

    p: float
    c: float
    alpha: float
    capacity: float
    sums: Sums


@inlined
def residual(x: float, y: float, p: float, c: float, ricker: bool) -> tuple[float, float]:
    """One pair's r and d."""
    if ricker:
        return y - p + c * x, x
    return y - p + log(1.0 + c * x), x / (1.0 + c * x)


@summing
def _sum_pairs(x: Floats, y: Floats, weights: Floats, p: float, c: float, ricker: bool) -> Sums:
    sw = sr = sd = srr = srd = sdd = 0.0
    for k in range(x.size):
        w = weights[k]
        r, d = residual(x[k], y[k], p, c, ricker)
        sw += w
        sr += w * r
        sd += w * d
        srr += w * r * r
        srd += w * r * d
        sdd += w * d * d
    return Sums(sw, sr, sd, srr, srd, sdd)


@inlined
def evaluate(x: Floats, y: Floats, weights: Floats, p: float, c: float, ricker: bool) -> Point:
    """The curve (p, c) against the pairs."""
    alpha = math.exp(p)
    capacity = (p if ricker else alpha - 1.0) / c
    return Point(p, c, alpha, capacity, _sum_pairs(x, y, weights, p, c, ricker))


@inlined
def next_year(at: Point, fading: float, x: float, y: float, w: float, ricker: bool) -> Point:
    """The same curve once the old weights have faded and one pair has joined."""
    r, d = residual(x, y, at.p, at.c, ricker)
    s = at.sums
    sums = Sums(
        fading * s.w + w,
        fading * s.r + w * r,
        fading * s.d + w * d,
        fading * s.rr + w * r * r,
        fading * s.rd + w * r * d,
        fading * s.dd + w * d * d,
    )
    return Point(at.p, at.c, at.alpha, at.capacity, sums)


@inlined
def _objective(at: Point, prior: Point, prior_cv: float) -> float:
    a, b = at.alpha / prior.alpha - 1.0, at.capacity / prior.capacity - 1.0
    misfit = at.sums.w * math.log(at.sums.rr / at.sums.w + VARIANCE_FLOOR)
    return 0.5 * (misfit + (a * a + b * b) / prior_cv**2)


@inlined
def _step(at: Point, prior: Point, prior_cv: float, ricker: bool) -> tuple[float, float, float]:
    """The Gauss-Newton step in p and c that respects α ≥ 1.01, and the gain that it promises."""
    s = at.sums
    precision = 1.0 / (s.rr / s.w + VARIANCE_FLOOR)
    # The two penalties, as residuals a and b with their derivatives.
    a_p, scaled = at.alpha / prior.alpha / prior_cv, at.capacity / prior.capacity / prior_cv
    a, b = a_p - 1.0 / prior_cv, scaled - 1.0 / prior_cv
    b_p = scaled * (1.0 / at.p if ricker else at.alpha / (at.alpha - 1.0))
    b_c = -scaled / at.c

    g_p, g_c = a * a_p + b * b_p - precision * s.r, b * b_c + precision * s.rd
    h_pp, h_cc = a_p * a_p + b_p * b_p + precision * s.w, b_c * b_c + precision * s.dd
    h_pc = b_p * b_c - precision * s.d
    determinant = max(h_pp * h_cc - h_pc * h_pc, 1e-14 * h_pp * h_cc)
    dp = max((h_pc * g_c - h_cc * g_p) / determinant, _LEAST_P - at.p)
    dc = -(g_c + h_pc * dp) / h_cc
    return dp, dc, -0.5 * (g_p * dp + g_c * dc)


@compiled
def fit(
    x: Floats, y: Floats, weights: Floats, prior: Point, prior_cv: float, ricker: bool
) -> Point:
    """The best curve, starting from `prior`, which also centres the penalties."""
    best, lowest = prior, _objective(prior, prior, prior_cv)
    for _ in range(_MOST_STEPS):
        dp, dc, promise = _step(best, prior, prior_cv, ricker)
        if not promise > _TOLERANCE:
            break
        length = min(1.0, -0.9 * best.c / dc) if dc < 0.0 else 1.0  # c stays above 0
        for _halving in range(_MOST_HALVINGS):
            trial = evaluate(x, y, weights, best.p + length * dp, best.c + length * dc, ricker)
            objective = _objective(trial, prior, prior_cv)
            if objective < lowest:
                break
            length /= 2.0
        if not objective < lowest:
            break
        best, lowest = trial, objective
    return best
