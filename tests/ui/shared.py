"""What the tests of several views share."""

import pytest

from aw_core.models.sde import START
from aw_ui.settings.model_choice import TYPED
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached
from tests.support.app import open_page

SMALL = Scenario(steps=32, paths=64)
"""For a test that reads no simulated number."""


def open_tab(tab, scenario=SMALL, **changes):
    return open_page(tab.page.title, scenario.changed(tab=tab.number, **changes))


def labelled(widgets, start):
    (widget,) = (w for w in widgets if w.label.replace("\\", "").startswith(start))
    return widget


def press(app, label):
    return labelled(app.button, label).click().run()


def shared_results():
    """All that is kept for every user."""
    return {(function, key) for function, store in cached._stores.items() for key in store._results}


def scores(app):
    return [float(metric.value) for metric in app.metric]


def typed_in(drift, diffusion, x0, T=1.0, **values):
    """The scenario after typing a model, one box at a time."""
    scenario = Scenario(steps=16, paths=16, T=T).with_family("reference", TYPED)
    for part, text in (("drift", drift), ("diffusion", diffusion)):
        scenario = scenario.changed(reference=scenario.reference.with_text(part, text))
    for name, value in (values | {START: x0}).items():
        scenario = scenario.changed(reference=scenario.reference.typed(name, value))
    return scenario


RATE = typed_in("kappa*(theta - x)", "sigma", 0.03, 10.0, kappa=0.15, theta=0.04, sigma=0.01)
AT_SCALE = {
    "rate": RATE,
    "share": typed_in("mu*x", "sigma*x", 100.0, mu=0.05, sigma=0.2),
    "population": typed_in("r*x*(1 - x/K)", "sigma*x", 1e5, r=0.5, K=1e6, sigma=0.1),
    "tiny": typed_in("a", "sigma", 2e-12, a=-3e-12, sigma=1e-12),
}
at_scale = pytest.mark.parametrize("scenario", AT_SCALE.values(), ids=list(AT_SCALE))
