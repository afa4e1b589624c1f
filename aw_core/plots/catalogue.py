"""The paper's figures, each computed afresh, with what had to be inferred to draw it."""

from collections.abc import Callable
from typing import NamedTuple

from aw_core.experiments import paper
from aw_core.plots.paper import against_published
from aw_core.plots.style import Figure
from aw_core.progress import Progress


class PaperFigure(NamedTuple):
    """The panels of a figure by name, and the points to compare with published ones, if any."""

    title: str
    shows: str
    inferred: str
    panels: dict[str, Figure]
    points: tuple[paper.Point, ...] = ()


def _figure_4(seed: int, progress: Progress) -> PaperFigure:
    points = paper.figure_4(seed, progress)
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
    points = paper.figure_5(seed, progress)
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


_BUILDERS: dict[int, Callable[[int, Progress], PaperFigure]] = {4: _figure_4, 5: _figure_5}
NUMBERS = tuple(_BUILDERS)


def paper_figure(number: int, seed: int = 0, progress: Progress = None) -> PaperFigure:
    """Compute the figure with this number."""
    return _BUILDERS[number](seed, progress)
