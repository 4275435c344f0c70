"""Explorers that run in the reader's browser, with no kernel and no outside request."""

import json
import uuid
from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
import vl_convert
import xarray as xr

from ..plots.network import layout
from ..plots.style import BLUE, COLOUR_MAP, PALE, VERMILION, colour
from ..recovery.scenario import Scenario
from ..straying.planes import stretches
from .page import emit, escape

_MOST_ROWS = 40_000  # keeps a page well under 8 MB

_CSS = """<style>
.page-explorer {background:#fff;color:#222;padding:0.5em;border:1px solid #ccc;border-radius:4px}
.page-explorer .vega-embed {width:100%}
.page-explorer .vega-bindings {display:flex;flex-wrap:wrap;gap:0.4em 1.5em;font-size:0.85em}
.page-explorer .vega-bind-name {margin-right:0.4em}
.page-explorer :is(input, select) {vertical-align:middle;margin-right:0.4em;max-width:14em}
.page-explorer select {background:#fff;color:#222}
</style>"""


def _data(table: pd.DataFrame) -> alt.InlineData:
    """A table of numbers as CSV, which is a fifth the size of JSON."""
    kind: Any = {"type": "csv", "parse": dict.fromkeys(map(str, table), "number")}
    return alt.InlineData(values=table.to_csv(index=False, float_format="%.4g"), format=kind)


def _menu(
    name: str, title: str, labels: Sequence[Any], *, every: str | None = None, at: int = 0
) -> Any:
    """A drop-down whose value is a position in `labels`, or -1 for `every`."""
    options = dict(enumerate(f"{x:.3g}" if isinstance(x, float) else str(x) for x in labels))
    options = {-1: every} | options if every else options
    control = alt.binding_select(options=list(options), labels=list(options.values()), name=title)
    return alt.param(name=name, value=-1 if every else at, bind=control)


def _range(name: str, title: str, values: Sequence[float], at: float) -> Any:
    step = round(values[1] - values[0], 9)
    control = alt.binding_range(min=values[0], max=values[-1], step=step, name=title)
    return alt.param(name=name, value=at, bind=control)


def _show(chart: Any, name: str, description: str) -> None:
    """Put a chart on the page, with Vega's script from the installed vl-convert."""
    sized = chart.properties(width="container", height=320, description=description)
    spec = sized.configure_axis(labelFontSize=11, titleFontSize=12).configure_view(stroke=None)
    spec = spec.configure_legend(orient="top", labelFontSize=12).to_json(indent=None)
    element = f"chart-{uuid.uuid4().hex}"
    script = (
        # A function keeps the bundle's names, such as _, from clashing with the page's.
        f"(function () {{{vl_convert.javascript_bundle()}\n}})();"  # type: ignore[call-arg,unused-ignore]
        f'vegaEmbed("#{element}", {spec.replace("<", chr(92) + "u003c")},'
        '{actions: false, renderer: "svg"});'
    )
    emit(
        "text/html",
        f'{_CSS}<div class="page-explorer tex2jax_ignore mathjax_ignore" data-explorer="{name}">'
        f'<div id="{element}"></div><p style="font-size:0.9em;margin:0.5em 0 0;color:#222">'
        f"{escape(description)}</p></div><script>{script}</script>",
    )


def hypercube(cube: xr.Dataset, outcomes: Mapping[str, str]) -> None:
    """Any outcome against dispersal, with a control for each factor.

    `cube` is from `with_factors`, at one horizon, and `outcomes` maps labels to its variables.
    """
    cube = cube[list(outcomes.values())].sortby("dispersal")
    description = (
        "Choose an outcome, and fix any factors. The lines are means over the factors left at "
        "“all”. Choosing a dispersal rate prints the values there."
    )
    others = [str(dim) for dim in cube.dims if dim not in ("dispersal", "disturbance")]
    while np.prod(list(cube.sizes.values())) > _MOST_ROWS and others:
        cube = cube.mean(dim := others.pop())
        description += f" To keep the page small, {dim} is averaged over."
    labels = {str(dim): cube[dim].values.tolist() for dim in cube.dims}
    table = cube.drop_vars(list(cube.coords)).to_dataframe().reset_index()
    menus = [_menu("outcome", "outcome", list(outcomes))]
    menus += [_menu(f"at_{dim}", dim, labels[dim], every="all") for dim in [*others, "disturbance"]]
    menus.append(_menu("at_dispersal", "dispersal", labels["dispersal"], every="all"))
    kinds = [kind.replace("_", " ") for kind in labels["disturbance"]]
    shades = [colour(kind, i) for i, kind in enumerate(labels["disturbance"])]
    rates = json.dumps([f"{rate:.2g}" for rate in labels["dispersal"]])
    chosen = (f"(at_{dim} < 0 || datum.{dim} == at_{dim})" for dim in [*others, "disturbance"])
    base = (
        alt.Chart(_data(table))
        .transform_filter(" && ".join(chosen))
        .transform_calculate(y=f"datum[{json.dumps(list(outcomes.values()))}[outcome]]")
        .transform_aggregate(mean="mean(y)", groupby=["dispersal", "disturbance"])
        .transform_calculate(kind=f"{json.dumps(kinds)}[datum.disturbance]")
        .encode(
            x=alt.X("dispersal:O", title="dispersal rate").axis(
                labelExpr=f"{rates}[datum.value]", labelAngle=-45
            ),
            y=alt.Y("mean:Q", title="mean of the chosen outcome"),
            color=alt.Color("kind:N", title=None).scale(domain=kinds, range=shades),
        )
    )
    values = base.transform_filter("datum.dispersal == at_dispersal").mark_text(
        dy=-11, fontSize=13, fontWeight="bold"
    )
    chart = base.mark_line(point=True) + values.encode(text=alt.Text("mean:Q", format=".3~g"))
    _show(chart.add_params(*menus), "hypercube", description)


def playback(runs: Sequence[xr.Dataset], years: int = 60) -> None:
    """Runs for each network and disturbance, drawn on their networks year by year."""
    scenarios = [Scenario.from_result(run) for run in runs]
    networks = list(dict.fromkeys(scenario.network for scenario in scenarios))
    kinds = list(dict.fromkeys(scenario.disturbance for scenario in scenarios))
    patches, links = [], []
    for run, s in zip(runs, scenarios, strict=True):
        places, edges = layout(s)
        xy = np.array(list(places.values()), float)
        xy = (xy - xy.min(axis=0)) / np.ptp(xy, axis=0)
        keys = {"network": networks.index(s.network), "kind": kinds.index(s.disturbance)}
        ends = [(*xy[a], *xy[b]) for a, b in edges]
        links.append(pd.DataFrame(ends, columns=["x", "y", "x2", "y2"]).assign(**keys))
        one = run.isel(replicate=0, drop=True).sel(year=slice(s.burn_in - 1, s.burn_in + years))
        table = one[["adults", "capacity"]].to_dataframe().reset_index()
        table[["x", "y"]] = xy[table["patch"]]
        patches.append(table.assign(year=table["year"] - s.burn_in, **keys).round(2))
    chosen = "datum.network == at_network && datum.kind == at_kind"
    scale = alt.Scale(domain=[-0.08, 1.08], nice=False)
    place = {"x": alt.X("x:Q", axis=None, scale=scale), "y": alt.Y("y:Q", axis=None, scale=scale)}
    lines = (
        alt.Chart(_data(pd.concat(links)))
        .transform_filter(chosen)
        .mark_rule(color=PALE, strokeWidth=2)
    )
    now = alt.Chart(_data(pd.concat(patches))).transform_filter(
        f"{chosen} && datum.year == at_year"
    )
    shades = alt.Scale(domain=[0, 1], scheme=COLOUR_MAP, clamp=True)  # type: ignore[arg-type]
    dots = now.transform_calculate(full="datum.adults / datum.capacity").mark_circle(
        size=420, opacity=1
    )
    total = now.transform_aggregate(a="sum(adults)", c="sum(capacity)").transform_calculate(
        text="'all patches: ' + format(datum.a / datum.c, '.0%') + ' of capacity'"
    )
    chart = alt.layer(
        lines.encode(x2="x2:Q", y2="y2:Q", **place),
        dots.encode(color=alt.Color("full:Q", scale=shades, title="adults / capacity"), **place),
        total.mark_text(align="left", fontSize=13).encode(
            text="text:N", x=alt.value(0), y=alt.value(0)
        ),
    ).add_params(
        _range("at_year", "years since the disturbance", range(-1, years + 1), 10),
        _menu("at_network", "network", networks),
        _menu(
            "at_kind", "disturbance", [kind.replace("_", " ") for kind in kinds], at=len(kinds) - 1
        ),
    )
    _show(chart, "playback", "Drag the year to watch one recovery spread through the network.")


def bifurcation_diagram(diagrams: Mapping[tuple[float, float], xr.Dataset]) -> None:
    """Steady densities against the stray rate, on an even grid of (heritability, heterogeneity)."""
    pieces: list[pd.DataFrame] = []
    for (heritability, heterogeneity), diagram in diagrams.items():
        rate, density = diagram["stray_rate"].values, diagram["density"].values
        for part, stable in stretches(diagram):
            index = np.arange(rate.size)[part]
            # Keep a point whenever the curve has moved about two pixels.
            moves = np.hypot(np.diff(rate[index]) / 0.5, np.diff(density[index, 0]) / density.max())
            fresh = np.diff(np.cumsum(moves) // 0.015, prepend=-1) > 0
            index = np.unique([index[0], *index[1:][fresh], index[-1]])
            keys = {
                "h": heritability,
                "d": heterogeneity,
                "stable": int(stable),
                "piece": len(pieces),
            }
            pieces.append(
                pd.DataFrame({"i": index, "m": rate[index], "n": density[index, 0], **keys})
            )
    table = pd.concat(pieces) if pieces else pd.DataFrame(columns=[*"imnhd", "stable", "piece"])
    h, d = (sorted(set(values)) for values in zip(*diagrams, strict=True))
    states = ["stable", "unstable"]
    top = float(table["n"].to_numpy().max(initial=1))
    chart = (
        alt.Chart(_data(table))
        .transform_filter("abs(datum.h - at_h) < 1e-6 && abs(datum.d - at_d) < 1e-6")
        .transform_calculate(state="datum.stable ? 'stable' : 'unstable'")
        .mark_line()
        .encode(
            x=alt.X("m:Q", title="stray rate").scale(domain=[0, 0.5]),
            y=alt.Y("n:Q", title="density at site 1").scale(domain=[0, top]),
            color=alt.Color("state:N", title=None).scale(domain=states, range=[BLUE, VERMILION]),
            strokeDash=alt.StrokeDash("state:N", title=None).scale(
                domain=states, range=[[1, 0], [5, 3]]
            ),
            detail="piece:N",
            order="i:Q",
        )
        .add_params(
            _range("at_h", "heritability h²", h, h[len(h) // 2]),
            _range("at_d", "heterogeneity Δθ", d, d[len(d) // 2]),
        )
    )
    _show(
        chart,
        "bifurcation",
        "Every steady state of site 1. Where the diagram splits, site 2 is on the other arm.",
    )
