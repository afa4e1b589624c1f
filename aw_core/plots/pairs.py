"""A coupling of two finite processes, drawn one pair of paths at a time.

Each pair has a panel: both trees in the background, the two paired branches picked out, and the gap
between them shaded. The panels lie along one axis, because Plotly redraws that much faster than
subplots while a slider is held.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from aw_core.arrays import Array
from aw_core.discrete import Coupling, Process
from aw_core.discrete.process import layers_of
from aw_core.formats import short
from aw_core.plots import style
from aw_core.plots.style import Figure, Trace, parted

HEIGHT = 350

MOST_PAIRS, _MOST_LABELLED_STEPS = 8, 3
"""The panels that fit across a page, and the steps whose labels fit across a panel."""

_MOST_MOVES = 5000
"""More lines than this fill a chart, and slow the browser."""

_NO_CHANCE = 1e-12
"""A solver leaves rounding of this size on pairs that have no chance."""

_CHANCE_DIGITS = 9
"""Chances that agree to this many decimals are equal, so that rounding does not reorder pairs."""

_MARGIN, _PITCH = 0.17, 1.42
"""A panel's margin, and the distance from one panel to the next, as shares of a path's length."""

_FRACTIONS = {"1/2": "½", "1/3": "⅓", "2/3": "⅔", "1/4": "¼", "3/4": "¾", "1/8": "⅛"}


def pair_count(coupling: Coupling) -> int:
    """How many pairs of paths the coupling gives a chance."""
    return int((coupling.plan > _NO_CHANCE).sum())


def coupled_trees(
    coupling: Coupling, names: Sequence[str] = ("X", "Y"), *, title: str = "", reach: float = 0.0
) -> Figure:
    """The likeliest pairs, each under its cost and its chance. The axis shows at least ±`reach`."""
    plan, steps = coupling.plan, coupling.first.steps
    likeliest = np.argsort(-plan.round(_CHANCE_DIGITS), axis=None, kind="stable")
    shown = np.sort(likeliest[: min(MOST_PAIRS, pair_count(coupling))])
    chosen, chances = np.unravel_index(shown, plan.shape), plan.flat[shown]
    trees = [np.pad(side.paths, ((0, 0), (1, 0))) for side in (coupling.first, coupling.second)]
    first, second = (tree[rows] for tree, rows in zip(trees, chosen, strict=True))
    x = np.arange(steps + 1) + _PITCH * steps * np.arange(len(shown))[:, None]

    traces = [
        *(_tree(x, tree, colour) for tree, (_, colour) in zip(trees, style.MODELS, strict=True)),
        *_gaps(x, first, second),
        # Where the two branches coincide, the wider one shows around the other.
        _branches(x, first, names[0], style.REFERENCE, width=5, node=15),
        _branches(x, second, names[1], style.PERTURBED, width=2.5, node=9),
    ]
    traces = [trace | {"meta": style.DECORATION} for trace in traces]
    traces += _for_csv(names, first, second, chances)

    costs = np.abs(first - second)[:, 1:] ** coupling.p
    edges = x[:, [0, -1]] + steps * np.array([-_MARGIN, _MARGIN])
    ticks = x if steps <= _MOST_LABELLED_STEPS else x[:, [0, -1]]
    across = style.axis(
        "Step",
        range=edges.flat[[0, -1]].tolist(),
        tickvals=ticks.ravel().tolist(),
        ticktext=[str(round(step)) for step in (ticks - x[:, :1]).flat],
        tickangle=0,
        showgrid=False,
    )
    values = np.concatenate([[-reach, reach], *(tree.ravel() for tree in trees)])
    # The foot of a panel has more room than its top, for the costs of the steps.
    room = 0.07 * np.ptp(values) or 1.0
    up = style.axis("Value", range=[values.min() - 2.2 * room, values.max() + room], showgrid=False)
    return style.figure(
        traces,
        across,
        up,
        shapes=[_panel(*ends) for ends in edges],
        annotations=[_key(names)]
        + [
            label
            for pair in zip(edges.mean(axis=1), costs, chances, strict=True)
            for label in _labels(*pair)
        ],
        margin={"l": 8, "r": 28, "t": 84 if title else 50, "b": 8},
        height=HEIGHT,
        showlegend=False,
        title={"text": title, "x": 0, "xref": "paper", "y": 0.97, "font": {"size": 20}},
    )


def tree_of(process: Process) -> Figure:
    """Each move from a node to the next. Of very many, only each step's likeliest are drawn."""
    name, most = "Moves", max(1, _MOST_MOVES // process.steps)
    moves, before = [], np.zeros(1)
    chances: Any = np.ones(1)  # With weights, bincount gives floats.
    for step, layer in enumerate(layers_of(process)):
        parents = np.repeat(np.arange(len(before)), np.diff(layer.starts))
        flows = chances[parents] * layer.weights
        kept = np.argsort(-flows, kind="stable")[:most]
        name = "The likeliest moves" if len(flows) > most else name
        ends = before[parents[kept]], layer.values[layer.nodes[kept]]
        # Nothing comes before the first step, so its moves are drawn as points.
        places = np.tile([max(step, 1), step + 1], (len(kept), 1))
        moves.append(np.column_stack([places, ends[0 if step else 1], ends[1]]))
        before, chances = layer.values, np.bincount(layer.nodes, flows, len(layer.values))
    table = np.vstack(moves)
    trace = _branches(table[:, :2], table[:, 2:], name, style.REFERENCE, width=1.5, node=8)
    across = style.axis("Step", dtick=max(1, process.steps // 10))
    return style.figure([trace], across, "Value", showlegend=True)


def _tree(x: Array, paths: Array, colour: str) -> Trace:
    """All of a process's paths, faintly, in every panel."""
    across, up = np.repeat(x, len(paths), axis=0), np.tile(paths, (len(x), 1))
    return style.line(
        parted(across), parted(up), "", colour, width=1.5, mode="lines+markers",
        marker={"size": 7}, opacity=0.35, **style.NO_HOVER,
    )  # fmt: skip


def _branches(x: Array, paths: Array, name: str, colour: str, width: float, node: float) -> Trace:
    marker = {"size": node, "color": colour}
    return style.line(
        parted(x), parted(paths), name, colour, width=width, mode="lines+markers", marker=marker,
        hovertemplate="%{y:.4g}",
    )  # fmt: skip


def _gaps(x: Array, first: Array, second: Array) -> list[Trace]:
    """The area between paired branches, and a bar at each step, where the cost arises."""
    outline = parted(np.hstack([x, x[:, ::-1]])), parted(np.hstack([first, second[:, ::-1]]))
    area = {"fill": "toself", "fillcolor": style.tint(style.RESULT, 0.16)}
    at, ends = x[:, 1:].ravel(), np.column_stack([first[:, 1:].ravel(), second[:, 1:].ravel()])
    bars = parted(np.column_stack([at, at])), parted(ends)
    return [
        style.line(*outline, "Gap", style.RESULT, width=0) | style.NO_HOVER | area,
        style.line(*bars, "Gap", style.RESULT, width=5) | style.NO_HOVER,
    ]


def _for_csv(names: Sequence[str], first: Array, second: Array, chances: Array) -> list[Trace]:
    """The paired paths against their true steps. They are saved, but not drawn."""
    return [
        style.line(
            np.arange(len(path)), path, f"{name}, pair {number} of probability {short(chance, 6)}",
            style.NEUTRAL, visible=False,
        )
        for number, (chance, *pair) in enumerate(zip(chances, first, second, strict=True), start=1)
        for name, path in zip(names, pair, strict=True)
    ]  # fmt: skip


def _panel(left: float, right: float) -> dict[str, Any]:
    look = {"fillcolor": style.tint(style.NEUTRAL, 0.08), "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", "x0": left, "x1": right, "yref": "paper", "y0": 0, "y1": 1} | look


def _labels(x: float, costs: Array, chance: float) -> list[dict[str, Any]]:
    """A pair's cost and chance above its panel, and what each step adds at the panel's foot."""
    simple = Fraction(chance).limit_denominator(8)
    glyph = _FRACTIONS.get(str(simple)) if abs(simple - chance) < 10**-_CHANCE_DIGITS else None
    heading = f"<b>cost {short(costs.sum())}</b><br>chance {glyph or short(chance, 2)}"
    terms = " + ".join(map(short, costs)) if 1 < len(costs) <= _MOST_LABELLED_STEPS else ""
    place = {"x": x, "yref": "paper", "yanchor": "bottom", "showarrow": False}
    return [
        place | {"y": y, "text": text, "font": {"size": style.TEXT}}
        for y, text in ((1, heading), (0, _coloured(terms, style.RESULT)))
    ]


def _key(names: Sequence[str]) -> dict[str, Any]:
    """The colours, beside the axis's title. A legend would take a row from the trees."""
    marks = (_coloured(f"● {name}", c) for name, (_, c) in zip(names, style.MODELS, strict=True))
    place = {"xref": "paper", "x": 1, "yref": "paper", "y": 0, "yanchor": "top", "yshift": -33}
    return place | {"text": "  ".join(marks), "showarrow": False, "font": {"size": style.TITLE}}


def _coloured(text: str, colour: str) -> str:
    return f'<span style="color:{colour}"><b>{text}</b></span>'


def costs_by_step(couplings: Mapping[str, Coupling]) -> Figure:
    """Each coupling's cost as a bar, split by step."""
    by_step = np.transpose([coupling.cost_by_step for coupling in couplings.values()])
    traces = [
        {
            "type": "bar",
            "name": f"Step {k + 1}",
            "x": list(couplings),
            "y": costs,
            "marker": {"color": style.series(k + 2)[0]},
            "text": [short(cost) if cost else "" for cost in costs],
        }
        for k, costs in enumerate(by_step)
    ]
    return style.figure(traces, "Coupling", "Cost", barmode="stack", showlegend=True)
