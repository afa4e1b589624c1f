"""The paper's figures, each computed afresh, with what had to be inferred to draw it."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from aw_core.analysis.intervals import Interval
from aw_core.discrete import wasserstein
from aw_core.formats import short
from aw_core.models.sde import label
from aw_core.plots import style
from aw_core.plots.pairs import coupled_trees
from aw_core.plots.style import Figure
from aw_core.plots.transformation import bump_panels
from aw_core.progress import Progress
from aw_core.simulation.transformed import single_bump
from aw_ui.paper_figures import numbers
from aw_ui.why_adapted.numbers import Counterexample, all_couplings, early_hint, hint_measures


class PaperFigure(NamedTuple):
    """The panels of a figure by name, and the points to compare with published ones, if any."""

    title: str
    shows: str
    inferred: str
    panels: dict[str, Figure]
    points: tuple[numbers.Point, ...] = ()


def against_published(
    points: Sequence[numbers.Point], x_title: str, *, log: bool = False
) -> Figure:
    """Our AW₂² with its 95% band, and the paper's points as open circles."""
    traces = []
    curves = [list(group) for _, group in groupby(points, key=lambda point: point.curve)]
    for index, curve in enumerate(curves):
        colour, dash = style.series(index)
        name = label(curve[0].curve) if len(curves) > 1 else "Computed"
        x, y, low, high = np.transpose(
            [(q.size, q.estimate.cost, *q.estimate.cost_interval) for q in curve]
        )
        traces += style.band(x, low, high, f"{name}, 95% interval", colour, 0.3)
        traces.append(style.line(x, y, name, colour, dash, width=2))
    for index, curve in enumerate(curves):
        x, y = np.transpose([(q.size, q.published) for q in curve])
        shared = {
            "legendgroup": "paper",
            "showlegend": not index,
            "meta": f"Published, {label(curve[0].curve)}",
        }
        traces.append(style.dots(x, y, "Published", style.NEUTRAL, "circle-open") | shared)
    return style.figure(
        traces, style.axis(x_title, log=log), style.axis(style.aw(2, cost=True), log=log)
    )


def _figure_1() -> PaperFigure:
    blind, hinted = early_hint(0.1)
    plain, adapted, gap = hint_measures(0.1, 2.0)
    return PaperFigure(
        "Close in law, far in information",
        f"Xᵋ tells at step 1 where it will end, and X does not. W₂ is {short(plain)}, AW₂ is "
        f"{short(adapted)}, and their stopping values differ by {short(gap)}.",
        "The paper draws ε as 0.1, which we use. Each panel picks out one pair of the plain "
        "Wasserstein coupling.",
        {"The two processes": coupled_trees(wasserstein(blind, hinted), ("X", "Xᵋ"))},
    )


def _figure_2() -> PaperFigure:
    return PaperFigure(
        "The transformation G",
        "G, G − id, G′ and G″ for one jump, with ξ = 0, α = 1 and c₀ = 1/6.",
        "The range of x is our choice. c₀ = 1/6 lies on the edge of the strict bound (4.7), which "
        "does no harm: G increases until c₀·α is about 2.77.",
        bump_panels(single_bump(0.0, 1.0, 1 / 6, Interval(-0.3, 0.3))),
    )


def _figure_3() -> PaperFigure:
    couplings = all_couplings(*Counterexample().processes(), p=2.0)
    costs = {name: short(coupling.cost) for name, coupling in couplings.items()}
    return PaperFigure(
        "Knothe–Rosenblatt is not always optimal",
        "Two couplings of the processes in Example 5.11, with a panel for each pair of paths. The "
        f"exact bicausal optimum is {costs['Best bicausal']}.",
        "Nothing: the example gives every value and probability.",
        {
            f"{name}, at a cost of {costs[name]}": coupled_trees(
                couplings[name], ("X", "X̄"), title=f"{name}: cost {costs[name]}"
            )
            for name in ("Knothe–Rosenblatt", "Antitone")
        },
    )


def _figure_4(seed: int, progress: Progress) -> PaperFigure:
    points = numbers.figure_4(seed, progress)
    return PaperFigure(
        "A jump in the drift",
        "AW₂² between Brownian motion and dX = k·sign(X) dt + dW, from 4,096 paths of 4,096 Euler "
        "steps.",
        "The paper states no starting point; we use x₀ = 1. The published points lie 0.2% to 3.7% "
        "under the exact values for that start, most for the smallest jump, which is more than "
        "sampling error. With x₀ = 0 they would be 30% to 40% off.",
        {"Distance against the jump": against_published(points, "Size k of the drift")},
        points,
    )


def _figure_5(seed: int, progress: Progress) -> PaperFigure:
    points = numbers.figure_5(seed, progress)
    title = "Size of the perturbation"
    return PaperFigure(
        "Perturbing the CIR process",
        "AW₂² from CIR with κ = η = γ = 1 when one parameter changes, from 4,096 paths of 4,096 "
        "symmetrised Euler steps. The slope on log axes is 2, so the growth is quadratic.",
        "We use x₀ = 1, and perturbations (−1)ʲ·j/(10·2ʲ) for j = 2, …, 11. The alternating sign "
        "is inferred from the zigzag of the published points.",
        {
            "Linear axes": against_published(points, title),
            "Log axes": against_published(points, title, log=True),
        },
        points,
    )


_EXACT = {1: _figure_1, 2: _figure_2, 3: _figure_3}
_SIMULATED = {4: _figure_4, 5: _figure_5}
NUMBERS = (*_EXACT, *_SIMULATED)


def paper_figure(number: int, seed: int = 0, progress: Progress = None) -> PaperFigure:
    """Compute the figure with this number."""
    return _EXACT[number]() if number in _EXACT else _SIMULATED[number](seed, progress)
