import numpy as np
import pytest
import xarray as xr
from scipy import optimize

import metapop_lib as mp
from metapop_lib import straying
from metapop_lib.straying import continuation
from metapop_lib.straying.stability import jacobian

from .test_model import ODD, twin_step

BISTABLE = straying.Model(heritability=0.7, heterogeneity=6, noise_sd=0)


@pytest.mark.parametrize(
    ("heritability", "heterogeneity", "half_saturation", "pitchforks", "folds"),
    [
        (0.5, 4, None, [0.152758], [0.152613]),
        (0.2, 5, None, [0.034871], []),
        (0.5, 5, None, [0.091784], [0.048186]),
        (0.7, 6, None, [0.095902], [0.043231]),
        (0.2, 3, None, [0.146975, 0.279951], []),
        (0.2, 5, 1000, [0.078235], []),
    ],
)
def test_known_bifurcations(heritability, heterogeneity, half_saturation, pitchforks, folds):
    model = straying.Model(
        heritability=heritability, heterogeneity=heterogeneity, half_saturation=half_saturation
    )
    found = straying.bifurcations(model)
    assert found.pitchforks.values.tolist() == pytest.approx(pitchforks, abs=1e-5)
    assert found.folds.values.tolist() == pytest.approx(folds, abs=1e-5)


@pytest.mark.parametrize(
    "model", [BISTABLE, BISTABLE.replace(r_max=(2, 2.1)), BISTABLE.replace(heterogeneity="linked")]
)
def test_bifurcations_solve_their_defining_equations(model):
    found = straying.bifurcations(model)

    def defining(x):
        here = model.replace(stray_rate=x[4])
        singular = np.linalg.det(jacobian(here, x[:4]) - np.eye(4))
        return [*(twin_step(here, x[:4]) - x[:4]), singular]

    assert found.pitchforks.size + found.folds.size > 0
    for rate in [*found.pitchforks.values, *found.folds.values]:
        point = found.isel(point=abs(found.stray_rate - rate).argmin("point"))
        start = np.array([*point.density.values, *point.trait.values, rate])
        assert optimize.least_squares(defining, start).x[4] == pytest.approx(rate, abs=1e-8)
        assert abs(point.eigenvalue_real - 1).min() < 1e-7


@pytest.mark.parametrize("model", [BISTABLE, ODD.replace(noise_sd=0)])
def test_branches_are_steady_states_and_hold_every_simulated_one(model):
    found = straying.bifurcations(model)
    states = np.hstack([found.density, found.trait])
    for rate, state in zip(found.stray_rate.values[::9], states[::9], strict=True):
        np.testing.assert_allclose(twin_step(model.replace(stray_rate=rate), state), state, 1e-9)
    stable = found.isel(point=found.stable)
    for rate in (0.03, 0.12, 0.2, 0.3):
        end = straying.simulate(model.replace(stray_rate=rate), seed=1).density[-1]
        near = stable.density.isel(point=abs(np.log(stable.stray_rate / rate)) < 0.03)
        assert abs(near / end - 1).max("site").min() < 0.05


def test_history_decides_only_inside_the_hysteresis_range():
    ((low, high),) = straying.bifurcations(BISTABLE).hysteresis.values
    split = straying.simulate(BISTABLE.replace(stray_rate=0.15), seed=1)
    for rate, expected in [(low - 0.002, 0), ((low + high) / 2, 1), (high + 0.002, 2)]:
        model = BISTABLE.replace(stray_rate=rate)
        even = {"density": [900, 899], "trait": [6, 10]}
        ends = [straying.simulate(model, start=start).density[-1] for start in (even, split)]
        assert sum(bool(end.max() > 1.1 * end.min()) for end in ends) == expected


def test_unequal_sites_have_folds_only_and_the_diagram_can_be_saved(tmp_path):
    found = straying.bifurcations(BISTABLE.replace(density_dependence=(0.001, 0.00105)))
    assert found.pitchforks.size == 0 < found.folds.size
    mp.save(found, tmp_path / "diagram.nc")
    xr.testing.assert_identical(mp.load(tmp_path / "diagram.nc"), found)


def test_continuation_closes_a_circle_and_finds_two_zeros_within_one_step():
    def circle(u):
        return np.array([u @ u - 1]), 2 * u[None]

    points, ended = continuation.follow(
        circle, np.array([1.0, 0]), np.array([0, 1.0]), lambda u: 0.09
    )
    assert ended
    assert list(points[-1]) == [1, 0]
    places = continuation.zeros(circle, points, lambda u, way: u[1] - (1 - 1e-6))
    found = [continuation.between(circle, points, place)[0][0] for place in places]
    assert found == pytest.approx([2e-6**0.5, -(2e-6**0.5)], rel=1e-4)
