"""The Python lines that reproduce Explore's number."""

from dataclasses import asdict

from aw_core.models.sde import SDE
from aw_ui.settings.scenario import Scenario


def python_lines(scenario: Scenario, *, refined: bool) -> str:
    """A script that prints the distance. `repr` keeps what the user typed inside its quotes."""
    settings = asdict(scenario.settings)
    if refined:
        del settings["steps"], settings["paths"]
        settings["rtol"] = float(scenario.rtol)
    keywords = ", ".join(f"{name}={value!r}" for name, value in settings.items())
    return (
        "from aw_core import SDE, aw_distance\n\n"
        f"mu = {_spelled(scenario.mu)}\n"
        f"nu = {_spelled(scenario.nu)}\n"
        f"estimate = aw_distance(mu, nu, {keywords})\n"
        "print(estimate.distance, estimate.interval)\n"
    )


def _spelled(model: SDE) -> str:
    return f"SDE({model.drift!r}, {model.diffusion!r}, x0={model.x0!r}, params={model.params!r})"
