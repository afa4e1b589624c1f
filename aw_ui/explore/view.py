"""How Explore shows an estimate: its headline, verdict, accuracy and Python lines."""

import re
from dataclasses import asdict

import streamlit as st

from aw_core.analysis.intervals import LINE
from aw_core.analysis.verdict import RegularityClass, verdict
from aw_core.distance.estimate import Estimate
from aw_core.errors import AWError
from aw_core.formats import digits, minus_signs, plain
from aw_core.formulas import latex
from aw_core.models.sde import SDE, label, written
from aw_ui.explore import figures
from aw_ui.explore.numbers import refined, step_warning
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import literal, notes, sentence, table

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


_ALARMING = re.compile("too coarse|Few paths|them cross|does not follow")


def best_estimate(scenario: Scenario, quick: Estimate) -> Estimate:
    """The refined estimate if one was asked for, and otherwise the quick one."""
    if scenario.rtol == "off":
        return quick
    try:
        return cached.run(
            refined, scenario.mu, scenario.nu, scenario.settings, float(scenario.rtol)
        )
    except AWError as error:
        st.warning(sentence(f"The value could not be refined. {error}"), icon=":material/warning:")
        return quick


def control(scenario: Scenario, estimate: Estimate) -> None:
    """The choice of accuracy, beside what is known about the present value."""
    st.markdown("Refine:", width="content")
    controls.segments("rtol", "Refine this value", hide_label=True)
    status = ":green-badge[:material/verified: Theorem 6.1 covers both models]"
    if not estimate.optimal:
        status = ":red-badge[:material/warning: Not shown to be optimal: see Verdict]"
    if doubt := _doubt(scenario, estimate):
        status += f" :red[:material/warning: {doubt}]"
    st.markdown(status)


def _doubt(scenario: Scenario, estimate: Estimate) -> str:
    """The most pressing reason not to trust the value, if there is one."""
    if any(_ALARMING.search(note) for note in estimate.notes):
        return "It may be off by more than its interval" + ": see Verdict." * estimate.optimal
    if estimate.levels:
        low, high = estimate.interval
        short = high - low > 2 * float(scenario.rtol) * estimate.distance > 0
        return "That accuracy takes too much work. See Accuracy." * short
    try:
        halved = cached.run(step_warning, scenario.mu, scenario.nu, scenario.settings, estimate)
    except AWError:
        return "With half the step, a path is lost."
    return (
        "" if halved is None else f"Half the step gives {digits(halved, halved / 100)}. Refine it."
    )


def levels(estimate: Estimate) -> None:
    """The samples and the variance on each level of a refined estimate."""
    if not estimate.levels:
        st.markdown(
            f"The quick estimate has {estimate.paths:,} paths of {estimate.steps:,} steps, and its "
            "interval leaves out the error of the time step. Choose an accuracy above the charts "
            "to include it: most paths then run on coarse grids, and a few correct them on fine "
            "ones."
        )
        return
    left, right = st.columns(2, gap="medium")
    with left:
        caption = "Most paths run on coarse grids, where they are cheap."
        chart(figures.by_level(estimate.levels, "paths"), "Samples by level", caption)
    with right:
        caption = "What a fine grid adds varies little, so it needs few paths."
        if any(level.variance for level in estimate.levels):
            chart(figures.by_level(estimate.levels, "variance"), "Variance by level", caption)
        else:
            st.caption("Every path has the same cost, so no level has any variance.")
    table(
        [
            {
                "Steps": f"{v.steps:,}",
                "Paths": f"{v.paths:,}",
                "Adds to the cost": f"{v.mean:.3g}",
                "Variance": f"{v.variance:.3g}",
            }
            for v in estimate.levels
        ]
    )
    notes(
        [
            f"The interval allows {estimate.cost_bias:.2g} for the bias left in the cost.",
            *estimate.notes,
        ]
    )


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
