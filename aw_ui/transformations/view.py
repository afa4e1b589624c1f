"""The charts of Transformations that move with a slider."""

from aw_core.analysis.intervals import Interval
from aw_ui.settings.scenario import Scenario
from aw_ui.transformations import figures
from aw_ui.transformations.numbers import single_bump, transformed
from aw_ui.widgets import cached
from aw_ui.widgets.slider.frames import Scene


def closing(scenario: Scenario) -> Scene:
    """Both coefficients, with a share of G applied."""
    result = cached.quietly(transformed, scenario.mu, scenario.settings)
    return Scene(
        {
            f"{role.capitalize()} before and after": figures.before_and_after(
                result, role, scenario.share
            )
            for role in ("drift", "diffusion")
        }
    )


def shape(scenario: Scenario) -> Scene:
    """G and its derivatives, for the user's own constants."""
    reach = max(1.25, abs(scenario.xi) + 1.1 * scenario.c0)
    bump = single_bump(scenario.xi, scenario.alpha, scenario.c0, Interval(-reach, reach))
    return Scene({f"G, {name}": figure for name, figure in figures.bump_panels(bump).items()})
