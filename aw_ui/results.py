"""How an estimate and its models are shown."""

from collections.abc import Sequence

import streamlit as st

from aw_core.distance.estimate import Estimate
from aw_core.experiments.paper import Point
from aw_core.models import latex
from aw_core.models.sde import SDE, label, written
from aw_ui.messages import digits, literal
from aw_ui.scenario import Scenario

ROLES = ((":blue[**Reference**]", "X"), (":orange[**Perturbed**]", r"\bar X"))


def distance(estimate: Estimate) -> None:
    """The distance, with its interval."""
    low, high = estimate.interval
    error = (high - low) / 2
    name = "Distance" if estimate.optimal else "Upper bound on"
    st.metric(f"{name} $AW_{{{estimate.p:g}}}$", digits(estimate.distance, error))
    source = "sampling and step error" if estimate.levels else "sampling error"
    st.caption(f"{digits(low, error)} to {digits(high, error)} (95%, {source})")


def equation(model: SDE, role: int) -> None:
    """A model typeset, with its parameters' values, under the name of its role."""
    title, process = ROLES[role]
    values = ", ".join(f"{label(name)}\u00a0=\u00a0{v:g}" for name, v in model.params.items())
    st.markdown(f"{title}&ensp;{literal(values)}")
    st.latex(latex.equation(*written(model), model.x0, process))


def headline(scenario: Scenario, estimate: Estimate) -> None:
    """The distance beside the two equations."""
    with st.container(horizontal=True, gap="medium", key="equations"):
        with st.container(width="content", gap=None, key="distance"):
            distance(estimate)
        for role, model in enumerate((scenario.mu, scenario.nu)):
            with st.container(width="content"):
                equation(model, role)


def table(rows: Sequence[dict[str, str]]) -> None:
    """A small table, whose cells are Markdown."""
    lines = [rows[0].keys(), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    st.markdown("\n".join(f"| {' | '.join(cells)} |" for cells in lines))


def differences(points: Sequence[Point]) -> None:
    """Our values beside the published ones."""
    table(
        [
            {
                "Parameter": label(point.curve),
                "Size": f"{point.size:.4g}",
                "Computed": f"{point.estimate.cost:.4g}",
                "Standard error": f"{point.estimate.cost_stderr / point.estimate.cost:.1%}",
                "Published": f"{point.published:.4g}",
                "Difference": f"{point.difference:+.1%}",
            }
            for point in points
        ]
    )
