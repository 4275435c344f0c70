"""Each chapter's live explorer."""

from typing import Any

import numpy as np
import xarray as xr
from ipywidgets import Dropdown, FloatSlider, IntSlider, SelectionSlider
from matplotlib.figure import Figure

from .. import plots, straying
from ..recovery.assessment import assess
from ..recovery.outcomes import outcomes
from ..recovery.recruitment import CURVES
from ..recovery.regimes import regimes
from ..recovery.scenario import PUBLISHED_GRID, RULES, Scenario
from ..recovery.simulation import simulate
from ..recovery.views import with_factors
from ..straying.lanes import DISTURBANCES as STRAYING_DISTURBANCES
from ..straying.planes import diagram
from ..straying.robustness import DISTURBED_AT
from .explorer import Explorer

_CONSTANT = "constant straying"  # stands for None, which a drop-down shows as a blank


def _slider(value: float, low: float, high: float, step: float) -> Any:
    kind = IntSlider if isinstance(step, int) else FloatSlider
    return kind(value=value, min=low, max=high, step=step)


def _steps(value: float, *others: float) -> Any:
    options = [(f"{each:g}", each) for each in sorted({value, *others})]
    return SelectionSlider(options=options, value=value)


def _controls(*names: str, **values: Any) -> dict[str, Any]:
    """Controls for a scenario's fields, at the given values or else at the defaults."""
    choices = PUBLISHED_GRID | {"recruitment": list(CURVES), "recovery_rule": list(RULES)}
    spans: dict[str, tuple[float, float, float]] = {
        "alpha": (1.1, 8, 0.1),
        "severity": (0.1, 0.99, 0.01),
        "cv": (0, 1, 0.05),
        "rho_time": (-0.9, 0.9, 0.1),
        "n_patches": (2, 49, 1),
    }
    steps = {
        "dispersal": (0, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2),
        "spatial_decay": (0, 0.03, 0.1, 0.3, 1, 5, 1e4),
        "distance_cost": (0, 0.1, 0.2, 0.5, 1, 2, 5, 100),
        "weight_decay": (0, 0.02, 0.05, 0.1, 0.2, 0.5),
        "prior_cv": (0.01, 0.1, 1, 4),
        "capacity": (160, 400, 1600, 16_000),
    }

    def control(name: str, value: Any) -> Any:
        if name in spans:
            return _slider(value, *spans[name])
        if name in steps:
            return _steps(value, *steps[name])
        return value if isinstance(value, bool) else Dropdown(options=choices[name], value=value)

    given = {name: getattr(Scenario, name) for name in names} | values
    return {name: control(name, value) for name, value in given.items()}


def _both_curves(alpha: float, capacity: float) -> dict[str, dict[str, Any]]:
    names = dict(zip(("Beverton-Holt", "Ricker"), CURVES, strict=True))
    return {k: {"alpha": alpha, "capacity": capacity, "recruitment": v} for k, v in names.items()}


def dynamics() -> Explorer:
    """Both recruitment curves."""

    def draw(alpha: float, capacity: float) -> Figure:
        return plots.recruitment_curves(_both_curves(alpha, capacity))

    return Explorer(draw, "Two recruitment curves", **_controls("alpha", "capacity"))


def networks() -> Explorer:
    """A network of any size, coloured by distance."""

    def draw(origin: int, **fields: Any) -> Figure:
        scenario = Scenario(**fields)
        return plots.networks({fields["network"]: scenario}, origin=origin % scenario.n_patches)

    controls = _controls("n_patches", network="dendritic")
    return Explorer(draw, "A network", **controls, origin=_slider(0, 0, 48, 1))


def dispersal() -> Explorer:
    """Where one patch's emigrants settle."""

    def draw(origin: int, **fields: Any) -> Figure:
        scenario = Scenario(**fields)
        settlers = 100 * scenario.dispersal * scenario.dispersal_shares().iloc[origin]
        array = xr.DataArray(settlers.rename_axis("destination patch"))
        return plots.lines(array, "destination patch", ylabel="settlers per 100 recruits")

    controls = _controls("network", distance_cost=0.5, dispersal=0.1)
    return Explorer(draw, "Settlers by destination", **controls, origin=_slider(7, 0, 15, 1))


def _one_run(seed: int, **fields: Any) -> xr.Dataset:
    return simulate(Scenario(**fields), replicates=1, seed=seed)


def stochasticity() -> Explorer:
    """One run under any noise."""

    def draw(**values: Any) -> Figure:
        return plots.patches_through_time({"": _one_run(**values)})

    controls = _controls("cv", "rho_time", "spatial_decay")
    return Explorer(draw, "Patches through time", **controls, seed=_slider(1, 1, 20, 1))


def disturbance() -> Explorer:
    """One recovery through time and space."""

    def draw(**values: Any) -> Figure:
        return plots.time_and_space(_one_run(**values), (10, 30))

    controls = _controls("network", "severity", "dispersal", disturbance="local_uneven")
    return Explorer(draw, "A recovery in time and space", **controls, seed=_slider(1, 1, 20, 1))


def assessment() -> Explorer:
    """The assessment's bias, year by year."""

    def draw(**fields: Any) -> Figure:
        fits = assess(simulate(Scenario(years_after=60, **fields), replicates=30, seed=1))
        ratios = fits[["alpha_ratio", "msy_ratio"]].to_array("estimate")
        return plots.lines(ratios, "year", hue="estimate", ylabel="assessed / true", reference=1)

    controls = _controls("dispersal", "weight_decay", "prior_cv", disturbance="local_even")
    return Explorer(draw, "Assessment bias through time", **controls)


def msy() -> Explorer:
    """Surplus production under both curves."""

    def draw(alpha: float, capacity: float) -> Figure:
        return plots.surplus_curves(_both_curves(alpha, capacity))

    return Explorer(draw, "Surplus against adults", **_controls("alpha", "capacity"))


def scenarios(cube: xr.Dataset) -> Explorer:
    """Any slice of a hypercube, against dispersal."""
    cube = with_factors(cube)
    names = [str(name) for name in cube if f"{name}_se" in cube]
    free = [str(dim) for dim in cube.dims if dim not in ("dispersal", "disturbance")]

    def draw(outcome: str, **chosen: Any) -> Figure:
        return plots.lines(cube.sel(chosen)[outcome], "dispersal", hue="disturbance")

    axes = {dim: cube[dim].values.tolist() for dim in free}
    controls = {dim: Dropdown(options=values, value=values[-1]) for dim, values in axes.items()}
    return Explorer(draw, "An outcome against dispersal", outcome=names, **controls)


def whole_scenario() -> Explorer:
    """A whole scenario: its spread of recoveries, and its regime."""

    def draw(**fields: Any) -> Figure:
        run = simulate(Scenario(**fields), replicates=64, seed=1)
        means = outcomes(run).mean("replicate")
        fullness = run["adults"] / run["capacity"]
        series = {
            "all adults / capacity": run["adults"].sum("patch") / run["capacity"].sum("patch"),
            "share of patches over 10% full": (fullness > 0.1).mean("patch"),
        }
        figure = plots.lines(
            xr.Dataset(series).to_array("kind"), "year", hue="kind", ylabel="share"
        )
        figure.axes[0].set_title(
            f"{regimes(means).item()}: {float(means['recovery_time']):.0f} years to recovery, "
            f"and {float(means['non_recovery']):.0%} never recover"
        )
        return figure

    names = "network dispersal severity n_patches recruitment alpha capacity distance_cost cv"
    more = "rho_time spatial_decay recovery_rule alpha_varies capacity_varies"
    controls = _controls(*names.split(), *more.split(), disturbance="local_uneven")
    return Explorer(draw, "Abundance and occupancy through time", **controls)


def _straying_controls(model: straying.Model) -> dict[str, Any]:
    gaps = [*np.arange(0, 10.5, 0.5).tolist(), "linked"]
    return {
        "heritability": _slider(model.heritability, 0.05, 1, 0.05),
        "heterogeneity": SelectionSlider(
            options=gaps + [model.heterogeneity] * (model.heterogeneity not in gaps),
            value=model.heterogeneity,
        ),
        "half_saturation": Dropdown(
            options=list(dict.fromkeys([model.half_saturation or _CONSTANT, _CONSTANT, 1000.0]))
        ),
    }


def _adjusted(model: straying.Model, half_saturation: float | str, **fields: Any) -> straying.Model:
    crowd = None if half_saturation == _CONSTANT else half_saturation
    return model.replace(half_saturation=crowd, **fields)


def salmon(model: straying.Model) -> Explorer:
    """Two populations through a disturbance."""

    def draw(disturbance: str, **fields: Any) -> Figure:
        run = straying.simulate(_adjusted(model, **fields), seed=1, disturbance=disturbance)
        return plots.straying_runs({"": run}, slice(DISTURBED_AT - 20, DISTURBED_AT + 150))

    return Explorer(
        draw,
        "Densities and traits through a disturbance",
        stray_rate=_slider(model.stray_rate, 0.01, 0.5, 0.01),
        **_straying_controls(model),
        disturbance=list(STRAYING_DISTURBANCES),
    )


def bifurcations(model: straying.Model) -> Explorer:
    """The branches of any model."""

    def draw(**fields: Any) -> Figure:
        return plots.branch_diagrams({"": diagram(_adjusted(model, **fields))}, ("density",))

    return Explorer(draw, "Steady densities against the stray rate", **_straying_controls(model))


def own_system(scenario: Scenario) -> Explorer:
    """A fitted system through a disturbance."""

    def draw(seed: int, **fields: Any) -> Figure:
        run = simulate(scenario.replace(**fields), replicates=1, seed=seed)
        return plots.patches_through_time({"": run})

    controls = _controls(
        dispersal=scenario.dispersal, severity=scenario.severity, disturbance="local_even"
    )
    return Explorer(draw, "Your patches through time", **controls, seed=_slider(1, 1, 20, 1))
