"""How an estimate and its models are shown."""

import streamlit as st

from aw_core.distance.estimate import Estimate
from aw_core.models import latex
from aw_core.models.analysis.intervals import LINE
from aw_core.models.sde import SDE, label, written
from aw_core.models.verdict import RegularityClass, verdict
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets.messages import digits, literal, minus_signs, notes, plain, table

ROLES = ((":blue[**Reference**]", "X"), (":orange[**Perturbed**]", r"\bar X"))


_SPREAD = (
    "The distance as a share of how far the reference's paths stray from their own mean, measured "
    "in the same way."
)


def distance(estimate: Estimate, spread: float) -> None:
    """The distance, with its interval and its size beside the reference's spread."""
    low, high = estimate.interval
    error = (high - low) / 2
    name = "Distance" if estimate.optimal else "Upper bound on"
    with st.container(horizontal=True, width="content", wrap=False):
        st.container(key="distance", width="content").metric(
            f"{name} $AW_{{{estimate.p:g}}}$", digits(estimate.distance, error), width="content"
        )
        if spread:
            share = f"{float(f'{100 * estimate.distance / spread:.2g}'):,g}%"
            st.container(key="spread", width="content").metric(
                "Of the spread", plain(share), help=_SPREAD, width="content"
            )
    source = "sampling and step error" if estimate.levels else "sampling error"
    st.caption(f"{digits(low, error)} to {digits(high, error)} (95%, {source})")


def equation(model: SDE, role: int) -> None:
    """A model typeset, with its parameters' values, under the name of its role."""
    title, process = ROLES[role]
    values = ", ".join(f"{label(name)}\u00a0=\u00a0{v:g}" for name, v in model.params.items())
    st.markdown(f"{title}&ensp;{literal(plain(values))}")
    st.latex(latex.equation(*written(model), model.x0, process))


def headline(scenario: Scenario, estimate: Estimate, spread: float) -> None:
    """The distance beside the two equations."""
    with st.container(horizontal=True, gap="medium", key="equations"):
        with st.container(width="content", gap=None):
            distance(estimate, spread)
        for role, model in enumerate((scenario.mu, scenario.nu)):
            with st.container(width="content"):
                equation(model, role)


def verdicts(scenario: Scenario, estimate: Estimate) -> None:
    """Both models against each class, condition by condition, and the estimate's notes."""
    both = [verdict(model, scenario.T) for model in (scenario.mu, scenario.nu)]
    for (title, _), found in zip(ROLES, both, strict=True):
        jumps = "; ".join(f"at {x:.5g} from {a:.4g} to {b:.4g}" for x, a, b in found.jumps)
        sentences = [f"This model {found.summary}"] + [f"Its drift jumps {jumps}."] * bool(jumps)
        if found.states != LINE:
            low, high = (f"{end:g}".replace("inf", "∞") for end in found.states)
            sentences.append(f"Its paths stay between {low} and {high}.")
        st.markdown(f"{title}&ensp;{literal(minus_signs(' '.join(sentences)))}")
    notes(note for note in estimate.notes if not note.startswith("The value is an upper bound"))

    details = st.expander("Condition by condition", key="conditions", on_change="rerun")
    if details.open:
        with details:
            checked = [{c.name: c for c in found.classes + found.extensions} for found in both]
            for name in checked[0] | checked[1]:
                roles = zip(ROLES, checked, strict=True)
                _conditions({title: own[name] for (title, _), own in roles if name in own})


def _conditions(by_role: dict[str, RegularityClass]) -> None:
    marks = {True: ":green[✓ holds]", False: ":red[✗ fails]", None: ":gray[? not established]"}
    name, assumption, conditions = next(iter(by_role.values()))
    table(
        [
            {f"{name} (Assumption {assumption})": literal(condition.statement)}
            | {role: marks[entry.conditions[row].holds] for role, entry in by_role.items()}
            for row, condition in enumerate(conditions)
        ]
    )
