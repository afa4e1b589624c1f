"""Explore from top to bottom: the headline, its refinement, the two charts, and the tabs."""

from dataclasses import replace

import streamlit as st

from aw_core.analysis.intervals import LINE
from aw_core.analysis.verdict import RegularityClass, verdict
from aw_core.distance.comparison import Comparison
from aw_core.distance.estimate import Estimate
from aw_core.errors import AWError
from aw_core.formats import digits, in_full, minus_signs, percent, short
from aw_core.formulas import latex
from aw_core.models.sde import SDE, label, written
from aw_core.notes import Message, Note
from aw_core.plots.distance import coupled_paths
from aw_ui.explore import figures, scenes
from aw_ui.explore.numbers import keywords, refined, step_warning
from aw_ui.settings import pages
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls, sheet, sidebar
from aw_ui.widgets.charts import chart, number, side_by_side
from aw_ui.widgets.messages import literal, notes, sentence, table
from aw_ui.widgets.slider import dial

ROLES = ((":blue[**Reference**]", "X"), (":orange[**Perturbed**]", r"\bar X"))


_SPREAD = (
    "The distance as a share of how far the reference's paths stray from their own mean, measured "
    "in the same way."
)
_COVERED = {
    "monte_carlo": "95%, sampling error",
    "sobol": "95%, with step error",
    "pde": "the grid's error",
}


def _distance(estimate: Estimate, spread: float) -> None:
    """The distance, with its interval and its size beside the reference's spread."""
    low, high = estimate.interval
    error = (high - low) / 2
    name = "Distance" if estimate.optimal else "Upper bound on"
    with st.container(horizontal=True, width="content", wrap=False):
        number(
            "distance",
            f"{name} $AW_{{{in_full(estimate.p)}}}$",
            digits(estimate.distance, error),
            width="content",
        )
        if spread:
            share = percent(estimate.distance / spread)
            number("spread", "Of the spread", share, help=_SPREAD, width="content")
    source = _COVERED[estimate.method]
    st.caption(f"{digits(low, error)} to {digits(high, error)} ({source})")


def _equation(model: SDE, role: int) -> None:
    """A model typeset, with its parameters' values, under the name of its role."""
    title, process = ROLES[role]
    values = ", ".join(
        f"{label(name)}\u00a0=\u00a0{in_full(v)}" for name, v in model.params.items()
    )
    st.markdown(f"{title}&ensp;{literal(values)}")
    st.latex(latex.equation(*written(model), model.x0, process))


def headline(scenario: Scenario, estimate: Estimate, spread: float) -> None:
    """The distance beside the two equations."""
    with st.container(horizontal=True, gap="medium", key="equations"):
        with st.container(width="content", gap=None):
            _distance(estimate, spread)
        for role, model in enumerate((scenario.mu, scenario.nu)):
            with st.container(width="content"):
                _equation(model, role)


def best_estimate(scenario: Scenario, quick: Estimate) -> Estimate:
    """The refined estimate if one was asked for, and otherwise the quick one."""
    if scenario.rtol == "off":
        return quick
    try:
        return cached.run(
            refined, scenario.mu, scenario.nu, scenario.settings, float(scenario.rtol)
        )
    except AWError as error:
        refusal = Message("The value could not be refined. ", error.message)
        st.warning(sentence(refusal), icon=":material/warning:")
        return quick


def refinement(scenario: Scenario, estimate: Estimate) -> None:
    """The choice of accuracy, beside what is known about the present value."""
    st.markdown("Refine:", width="content")
    controls.segments("rtol", "Refine this value", hide_label=True)
    status = ":green-badge[:material/verified: Theorem 6.1 covers both models]"
    if not estimate.optimal:
        status = ":red-badge[:material/warning: Not shown to be optimal: see Verdict]"
    if alarm := _alarm(scenario, estimate):
        status += f" :red[:material/warning: {alarm}]"
        sheet.current().remarks.append(f":red[:material/warning: {alarm}]")
    st.markdown(status)


def _alarm(scenario: Scenario, estimate: Estimate) -> str:
    """The most pressing reason not to trust the value, if there is one."""
    warnings = {note.code for note in _beyond_headline(estimate) if note.severity == "warning"}
    if "may_explode" in warnings:
        return "Rare paths may explode, and then the true distance is infinite."
    if warnings:
        # Otherwise the badge points to Verdict already.
        where = ": see Verdict" if estimate.optimal else ""
        return f"It may be off by more than its interval{where}."
    if estimate.levels:
        low, high = estimate.interval
        missed = high - low > 2 * float(scenario.rtol) * estimate.distance > 0
        return "That accuracy takes too much work. See Accuracy." if missed else ""
    try:
        halved = cached.run(step_warning, *scenes.problem(scenario), estimate)
    except AWError:
        return "With half the step, a path is lost."
    return "" if halved is None else f"Half the step gives {short(halved)}. Refine it."


def _beyond_headline(estimate: Estimate) -> list[Note]:
    """The estimate's notes, but for what the headline says: that the value is an upper bound."""
    return [note for note in estimate.notes if note.code != "upper_bound"]


def main_charts(scenario: Scenario, comparison: Comparison) -> None:
    """The distance along the main slider, beside a pair of paths."""
    # On a phone the sidebar would hide the charts, so the main slider stands above them too.
    with st.container(key="on_phone"):
        dial.draw(replace(sidebar.main_dial(scenario), key="main", chart=""))
    left, right = st.columns(2, gap="medium")
    with left:
        _distance_curve(scenario, comparison.estimate)
    with right:
        chart(
            coupled_paths(comparison),
            scenes.PATHS,
            "A :blue[reference] and a :orange[perturbed] path on one noise. The distance averages "
            "the :green[gap] over many such pairs. Dots enclose 80% of the paths.",
            live=True,
        )


def _distance_curve(scenario: Scenario, estimate: Estimate) -> None:
    """Draw the curve through the current estimate."""
    name, at = scenario.vary, scenario.shift
    if scenario.compare == "other":
        name, at = scenario.vary_other, scenario.other.value(scenario.vary_other)
    found = scenes.curves(scenario, scenes.quick(scenario), cached.run)
    found = [one.including(at, estimate) if one.name == name else one for one in found]

    caption = "The :green[distance] as the model changes. Click on it, or hold a slider."
    if invalid := sum(one.invalid for one in found):
        caption += f" Left out: {invalid} points that cannot be simulated with these settings."
    if any(not point.optimal for one in found for _, point in one.points):
        caption += " Some or all points are upper bounds."
    if scenario.axes == "log" and not scenes.any_positive(found):
        caption = "Every distance is zero, which log axes cannot show."
    chart(scenes.figure(scenario, found, estimate), sidebar.CURVE, caption, live=True)


def curve_options(scenario: Scenario) -> None:
    with st.container(horizontal=True, width="content"):
        if scenario.compare == "perturb":
            controls.segments("curves", "Parameters", hide_label=True)
            controls.segments("axes", "Axes", hide_label=True)
        controls.segments("quantity", "Quantity", hide_label=True)


def verdicts(scenario: Scenario, estimate: Estimate) -> None:
    """Both models against each class, condition by condition, and the estimate's notes."""
    both = [verdict(model, scenario.T) for model in (scenario.mu, scenario.nu)]
    for (title, _), found in zip(ROLES, both, strict=True):
        jumps = "; ".join(
            f"at {short(x, 5)} from {short(a, 4)} to {short(b, 4)}" for x, a, b in found.jumps
        )
        sentences = [f"This model {found.summary}"]
        if jumps:
            sentences.append(f"Its drift jumps {jumps}.")
        if found.states != LINE:
            low, high = (in_full(end).replace("inf", "∞") for end in found.states)
            sentences.append(f"Its paths stay between {low} and {high}.")
        st.markdown(f"{title}&ensp;{literal(minus_signs(' '.join(sentences)))}")
    notes(_beyond_headline(estimate))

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


_CAPTIONS = {
    pages.GAP: [
        "The shaded area is what the pair above costs. The area under the :violet[mean of all "
        "pairs] is $AW_p^p$."
    ],
    pages.COST_OVER_TIME: [
        "The mean of the gap's p-th power, added up over time. At T it reaches $AW_p^p$."
    ],
    pages.COEFFICIENTS: ["The drifts at t = 0.", "The diffusions at t = 0."],
}


def charts_of_tab(scenario: Scenario, comparison: Comparison) -> None:
    """A tab that holds nothing but charts which follow the sliders."""
    side_by_side(
        scenes.in_tab(scenario, comparison), _CAPTIONS[pages.EXPLORE.open_tab(scenario)], live=True
    )


def accuracy(_: Scenario, estimate: Estimate) -> None:
    """The samples and the variance on each level of a refined estimate."""
    if not estimate.levels:
        step = ", and its interval leaves out the error of the time step"
        if estimate.method == "sobol":
            step = " from Sobol' points, and a rough allowance for the error of the time step"
        st.markdown(
            f"The quick estimate has {estimate.paths:,} paths of {estimate.steps:,} steps{step}. "
            "For a value to cite, choose an accuracy above the charts."
        )
        return
    if estimate.method == "pde":
        st.markdown("The value comes from the equation for the cost. These levels checked it.")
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
                "Adds to the cost": short(v.mean),
                "Variance": short(v.variance),
            }
            for v in estimate.levels
        ]
    )
    notes(
        [
            f"The interval allows {short(estimate.cost_bias, 2)} for the bias left in the cost.",
            *estimate.notes,
        ]
    )


def python(scenario: Scenario, estimate: Estimate) -> None:
    st.code(python_lines(scenario, refined=bool(estimate.levels)))


def python_lines(scenario: Scenario, *, refined: bool) -> str:
    """A script that prints the distance. `repr` keeps what the user typed inside its quotes."""
    given = keywords(scenes.quick(scenario), float(scenario.rtol) if refined else None)
    spelled = ", ".join(f"{name}={value!r}" for name, value in given.items())
    return (
        "from aw_core import SDE, aw_distance\n\n"
        f"mu = {_spelled(scenario.mu)}\n"
        f"nu = {_spelled(scenario.nu)}\n"
        f"estimate = aw_distance(mu, nu, {spelled})\n"
        "print(estimate.distance, estimate.interval)\n"
    )


def _spelled(model: SDE) -> str:
    return f"SDE({model.drift!r}, {model.diffusion!r}, x0={model.x0!r}, params={model.params!r})"
