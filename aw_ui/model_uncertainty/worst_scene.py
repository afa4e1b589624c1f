"""The worst model's numbers and charts, as they move with the radius. Nothing here draws."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aw_core.arrays import Array
from aw_core.distance.comparison import compare
from aw_core.distance.estimate import Estimate
from aw_core.errors import AWError
from aw_core.fitting.region import Region
from aw_core.models.sde import SDE
from aw_core.pde.stopping.worst import WorstCase, range_curve, twins, worst_case
from aw_core.plots.worst_case import range_in_bound, twin_paths
from aw_core.progress import Progress
from aw_ui.explore.numbers import quick_settings
from aw_ui.model_uncertainty.contracts import Terms, spread_of, terms_of
from aw_ui.settings.scales import rounded_up
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached
from aw_ui.widgets.slider.frames import Scene

RANGE, TWINS = "Range against the radius", "Paths and their worst twins"

RESOLUTION, _PREVIEW_RESOLUTION = 192, 48
"""The numbers have the library's usual accuracy. A frame must take a few hundredths of a second."""
_TWINS = 3
"""More pairs of paths would tangle."""
_OPENING_SHARE = 0.25
"""The slider opens at about this share of the model's spread: an error that data could hide."""
_MARGIN = 1.05
"""The slider reaches at least this far beyond a distance that is marked on it."""

Run = Callable[..., Any]
"""`cached.run` or `cached.quietly`."""


class Problem(NamedTuple):
    """The arguments of `worst_case` other than the radius."""

    mu: SDE
    payoff: str
    T: float
    level: float


class Setting(NamedTuple):
    """What the scenario leaves to the model's scale, filled in."""

    problem: Problem
    radius: float
    widest: float
    usual_widest: float
    """The slider's end, unless the user has set another."""
    from_data: float | str | None
    """The fit's radius, or why it has none. None without a fit."""
    distance: Estimate | str
    """AW_2 to the perturbed model, or why there is none."""


def terms(scenario: Scenario, run: Run) -> Terms:
    given = scenario.contract, scenario.reward, scenario.mu, scenario.T, scenario.strike
    found: Terms = run(terms_of, *given)
    return found


def setting(scenario: Scenario, run: Run) -> Setting:
    mu, T, (payoff, level, _) = scenario.mu, scenario.T, terms(scenario, run)
    spread, distance = run(spread_of, mu, T), _distance(scenario, run)
    from_data = run(_radius_of_fit, region, T) if (region := scenario.region) else None
    radius = rounded_up(_OPENING_SHARE * spread) if scenario.within is None else scenario.within
    marks = [distance.distance] if isinstance(distance, Estimate) else []
    if isinstance(from_data, float):
        marks.append(from_data)
        radius = from_data if scenario.ball == "data" else radius
    usual = rounded_up(max(spread, _MARGIN * max(marks, default=0.0)))
    widest = scenario.widest or usual
    widest = widest if radius <= widest else max(radius, rounded_up(radius))
    return Setting(Problem(mu, payoff, T, level), radius, widest, usual, from_data, distance)


def _distance(scenario: Scenario, run: Run) -> Estimate | str:
    try:
        settings = quick_settings(scenario.mu, scenario.nu, replace(scenario.settings, p=2.0))
        estimate: Estimate = run(compare, scenario.mu, scenario.nu, settings).estimate
    except AWError as error:
        return error.message
    return estimate


def _radius_of_fit(region: Region, T: float, progress: Progress = None) -> float | str:
    """A refusal is returned, so that it is remembered too."""
    try:
        return float(region.radius(T, 2.0, progress))
    except AWError as error:
        return error.message


def solve(problem: Problem, radius: float, progress: Progress = None) -> WorstCase:
    return worst_case(**problem._asdict(), radius=radius, resolution=RESOLUTION, progress=progress)


def _curve(
    problem: Problem, widest: float, progress: Progress = None
) -> tuple[Array, Array, Array]:
    return range_curve(solve(problem, 0.0), widest, progress)


def perturbed(scenario: Scenario, given: Setting, run: Run) -> tuple[float, float] | None:
    """The perturbed model's distance and value, unless one of them is refused."""
    if isinstance(given.distance, Estimate):
        with suppress(AWError):
            value = run(solve, given.problem._replace(mu=scenario.nu), 0.0).value
            return given.distance.distance, value
    return None


def scene(
    scenario: Scenario, given: Setting, found: WorstCase, run: Run, *, rough: bool = False
) -> Scene:
    """If `found` is `rough`, it gives only the twins, and the ends are read off the curve."""
    radii, lows, highs = run(_curve, given.problem, given.widest)
    low, high = found.low, found.high
    if rough:
        low, high = (float(np.interp(given.radius, radii, ends)) for ends in (lows, highs))
    chosen, dot = (given.radius, low, high), perturbed(scenario, given, run)
    bound_slope = found.lipschitz * scenario.T**0.5
    charts = {
        RANGE: range_in_bound(radii, lows, highs, bound_slope, chosen, dot),
        TWINS: twin_paths(*twins(found, scenario.side, _TWINS, scenario.seed)),
    }
    return Scene(charts, {"lowest": low, "highest": high})


def preview(scenario: Scenario) -> Scene:
    """The scene from a coarse grid."""
    given = setting(scenario, cached.quietly)
    found = worst_case(
        **given.problem._asdict(), radius=given.radius, resolution=_PREVIEW_RESOLUTION
    )
    return scene(scenario, given, found, cached.quietly, rough=True)
