"""Clusters and regimes."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..recovery.clustering import INDICES
from ..recovery.regimes import RULE_OUTCOMES
from .style import BLACK, BLUE, COLOURS, GREY, panels, styled, top_legend, words


def _present(names: "pd.Series[str]") -> dict[str, str]:
    """The regimes that occur, from best to worst, with their colours."""
    order = sorted(RULE_OUTCOMES, key=lambda name: list(COLOURS).index(name))
    return {name: COLOURS[name] for name in order if (names == name).any()}


@styled
def cluster_indices(indices: pd.DataFrame, chosen: int) -> Figure:
    """The six indices against the number of clusters."""
    figure, axes = panels(2, 3, height=4.4, sharex=True)
    for ax, (name, title) in zip(axes.flat, INDICES.items(), strict=True):
        ax.plot(indices[name], "o-", color=BLUE, ms=4)
        ax.axvline(chosen, color=GREY, ls=":")
        ax.set(title=title, xticks=list(indices.index))
    figure.supxlabel("number of clusters")
    return figure


@styled
def components(scores: pd.DataFrame, shares: Sequence[float], names: "pd.Series[str]") -> Figure:
    """The scenarios on the first two principal components, coloured by regime."""
    figure, ax = panels(height=4.4)
    for name, shade in _present(names).items():
        ax.plot(
            *scores.loc[names == name, [1, 2]].to_numpy().T,
            "o",
            color=shade,
            ms=3.5,
            mec="#0004",
            mew=0.3,
        )
    ax.set(xlabel=f"first component ({shares[0]:.0%} of the variance)")
    ax.set(ylabel=f"second component ({shares[1]:.0%})")
    top_legend(figure, _present(names))
    return figure


@styled
def stability(jaccard: pd.DataFrame, names: Mapping[Any, str], sizes: Mapping[Any, int]) -> Figure:
    """Each cluster's Jaccard index in each resample."""
    figure, ax = panels(height=1.2 + 0.45 * jaccard.shape[1])
    order = sorted(jaccard, key=lambda cluster: list(COLOURS).index(names[cluster]))
    for place, cluster in enumerate(order):
        values = jaccard[cluster].dropna()
        heights = place + np.linspace(-0.2, 0.2, values.size)
        ax.plot(values, heights, "o", color=COLOURS[names[cluster]], mec=GREY, mew=0.4, ms=5)
        ax.plot(values.mean(), place, "|", color=BLACK, ms=24, mew=2)
    ax.set_yticks(range(len(order)), [f"{names[c]} ({sizes[c]:,})" for c in order])
    ax.set(
        xlabel="overlap with the best match in a fresh clustering (Jaccard index)", xlim=(0, 1.02)
    )
    ax.invert_yaxis()
    return figure


@styled
def alluvial(table: pd.DataFrame) -> Figure:
    """Scenarios flowing from column to column of `table`, whose last column is their regime.

    The other columns are categorical, and their categories give the order from top to bottom.
    """
    shades = _present(table.iloc[:, -1])
    stages = [str(name) for name in table]
    table = table.assign(**{stages[-1]: pd.Categorical(table.iloc[:, -1], list(shades))})
    flows = table.value_counts(normalize=True, sort=False).rename("share").reset_index()
    flows = flows[flows["share"] > 0]
    figure, ax = panels(height=5.2)
    gap, half = 0.035, 0.03
    tops: list[Any] = []
    for x, stage in enumerate(stages):
        # Within a block, ribbons of one regime lie together.
        ordered = flows.sort_values(list(dict.fromkeys([stage, *stages[::-1]])))
        top = ordered["share"].cumsum() - ordered["share"] + gap * pd.factorize(ordered[stage])[0]
        tops.append(top)
        for name, block in ordered.groupby(stage, observed=True):
            start, share = top[block.index].min(), block["share"].sum()
            ax.bar(x, share, 2 * half, start, color="white", edgecolor=BLACK, lw=0.7, zorder=3)
            last = x == len(stages) - 1
            box = None if last else {"fc": "white", "ec": "none", "alpha": 0.85, "pad": 1.5}
            text = f"{name} {share:.0%}" if last else words(name)
            ax.text(x + 2 * half, start + share / 2, text, va="center", size=9, bbox=box, zorder=4)
    along = np.linspace(0, 1, 25)
    ease = along**2 * (3 - 2 * along)
    for index, flow in flows.sort_values(stages[-1]).iterrows():  # so that crossings are even
        xs = np.concatenate([x + half + along * (1 - 2 * half) for x in range(len(stages) - 1)])
        ys = np.concatenate([a[index] + (b[index] - a[index]) * ease for a, b in pairwise(tops)])
        ax.fill_between(xs, ys, ys + flow["share"], color=shades[flow.iloc[-2]], alpha=0.75, lw=0)
    ax.set_xticks(range(len(stages)), stages)
    ax.set(yticks=[], xlim=(-0.1, len(stages) - 0.3))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.invert_yaxis()
    return figure
