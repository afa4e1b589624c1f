"""The tab of Model uncertainty that shows the worst model within a radius."""

import math

import streamlit as st

from aw_core.errors import AWError
from aw_core.formats import digits, in_full, percent, short
from aw_core.pde.stopping.worst import WorstCase
from aw_ui.model_uncertainty import worst_scene
from aw_ui.model_uncertainty.contracts import CONTRACTS, Terms
from aw_ui.model_uncertainty.worst_scene import RANGE, TWINS, Setting
from aw_ui.settings import state
from aw_ui.settings.kinds import LARGEST
from aw_ui.settings.model_choice import TYPED
from aw_ui.settings.scales import SMALLEST, Range, rounded_up
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets import cached, controls, sheet
from aw_ui.widgets.charts import chart, number
from aw_ui.widgets.messages import about, literal, notes, refusals
from aw_ui.widgets.slider import dial, frames

_RANGE_PARTS = 100
"""The ends get no more digits than tell this many parts of the range apart."""


def show(scenario: Scenario) -> None:
    """The controls are drawn first, so that a reward which is refused can be mended."""
    terms = worst_scene.terms(scenario, cached.run)
    given = worst_scene.setting(scenario, cached.run)
    with (headline := st.container(horizontal=True, vertical_alignment="center")):
        subject = CONTRACTS[key].subject if (key := scenario.contract) != TYPED else "my reward"
        st.markdown(f"**If my model is off by r, how wrong can the price of {subject} be?**")
        _from_data(scenario, given)
    choice, slider, numbers = st.columns([1, 1.45, 1.9], gap="medium", vertical_alignment="center")
    with choice:
        _contract(scenario, terms)
    with slider:
        dial.draw(_radius_dial(given))
    above, results, below, remarks = (st.container() for _ in range(4))
    with above if scenario.contract == TYPED else below:
        _formula(terms)
    with results, refusals():
        found = cached.run(worst_scene.solve, given.problem, given.radius)
        with numbers:
            _ends(found)
        if _warned(found):
            headline.markdown(":red[:material/warning: See the note below]", width="content")
        _charts(scenario, given, found, terms.story)
        with remarks:
            notes([*_remarks(scenario, given, found), *found.notes])
        frames.offer({"within": worst_scene.preview})


def _from_data(scenario: Scenario, given: Setting) -> None:
    if not isinstance(given.from_data, float):
        return
    if scenario.ball == "data":
        st.markdown(":violet[**✓ The radius is from the data**]", width="content")
    else:
        title = f"Take the radius from the data: {short(given.from_data)}"
        st.button(title, type="primary", on_click=state.update, kwargs={"ball": "data"})


def _contract(scenario: Scenario, terms: Terms) -> None:
    def accept(key: str) -> None:
        # A formula of one's own starts as the contract that was on show.
        own = {"reward": terms.payoff, "strike": terms.level} if key == TYPED else {"strike": None}
        state.update(contract=key, **own)

    titles = KINDS["contract"].titles
    binding = controls.bound("set_contract", scenario.contract, accept)
    st.selectbox(
        "Reward", list(titles), format_func=titles.get, label_visibility="collapsed", **binding
    )


def _formula(terms: Terms) -> None:
    def accept(text: str) -> None:
        state.update(contract=TYPED, reward=text, strike=terms.level)

    sheet.current().remarks.append(
        f"The reward is f(a) = {literal(terms.payoff)}, where a is the integral of X − K up to T, "
        f"and K = {in_full(terms.level)}."
    )
    formula, level = st.columns(2, gap="medium")
    formula.text_input(
        "Reward f(a), where a is the integral of X − K up to T",
        **controls.bound("set_reward", terms.payoff, accept),
    )
    with level:
        controls.number("strike", "Level K", placeholder=in_full(terms.level))


def _radius_dial(given: Setting) -> dial.Dial:
    def placed(scenario: Scenario, radius: float, widest: float = given.widest) -> Scenario:
        own_end = None if widest == given.usual_widest else widest
        return scenario.changed(within=radius + 0.0, widest=own_end, ball="slider")

    def typed(scenario: Scenario, radius: float) -> Scenario:
        if not 0 <= radius <= LARGEST:
            raise AWError(f"A radius is a distance: choose one from 0 to {in_full(LARGEST)}.")
        return placed(
            scenario, radius, given.widest if radius <= given.widest else rounded_up(radius)
        )

    def ranged(scenario: Scenario, low: float, high: float) -> Scenario:
        if low or not SMALLEST <= high <= LARGEST:
            raise AWError(f"The slider runs from 0 to a radius of at most {in_full(LARGEST)}.")
        return placed(scenario, min(given.radius, high), high)

    ends = Range(0.0, given.widest)
    # A fit's radius is shown with the digits that its search supports.
    shown = float(f"{given.radius:.3g}") if given.radius == given.from_data else given.radius
    return dial.Dial(
        "within", "Radius r, in AW₂", shown, *ends, ends.step, placed, typed, ranged, play=True
    )


def _ends(found: WorstCase) -> None:
    error = max(found.error, (found.high - found.low) / _RANGE_PARTS)
    shown = {"lowest": found.low, "reference": found.value, "highest": found.high}
    with st.container(horizontal=True, wrap=False, key="worst_ends"):
        for key, value in shown.items():
            text = digits(value, error) if abs(value) > found.error else "≈ 0" if value else "0"
            number(key, key.capitalize(), text)


def _charts(scenario: Scenario, given: Setting, found: WorstCase, story: str) -> None:
    charts = worst_scene.scene(scenario, given, found, cached.run).charts
    left, right = st.columns(2, gap="medium")
    with left:
        caption = "Every model within r of the :blue[reference] has its value in the "
        caption += ":green[exact range]."
        if worst_scene.perturbed(scenario, given, cached.run):
            caption += " So has the :orange[perturbed model], at its own distance."
        chart(charts[RANGE], RANGE, caption, live=True)
        st.markdown(literal(story))
    with right:
        caption = (
            "Each pair shares one noise. The :violet[worst model] is a process, and in general "
            "not a member of the family."
        )
        chart(charts[TWINS], TWINS, caption, live=True)
        controls.segments("side", "Which end the twins attain", hide_label=True)


def _warned(found: WorstCase) -> bool:
    return any(note.severity == "warning" for note in found.notes)


def _remarks(scenario: Scenario, given: Setting, found: WorstCase) -> list[str]:
    """What the numbers say, and what they rest on."""
    said = []
    if isinstance(given.from_data, str):
        said.append(given.from_data)
    elif (region := scenario.region) and scenario.ball == "data":
        said.append(
            f"If the fit's family is right, the true model's value up to T = {in_full(scenario.T)} "
            "lies in this range with 95% confidence."
            if region.model == scenario.mu
            else "The radius is that of the fit, but the sliders have left the fit, so the range "
            "has no level of confidence."
        )
    if reach := found.lipschitz * given.radius * math.sqrt(scenario.T):
        low, high = (digits(found.value + way * reach, reach / _RANGE_PARTS) for way in (-1, 1))
        share = percent((found.high - found.low) / (2 * reach))
        said.append(f"The paper's bound is {low} to {high}. The exact range takes {share} of it.")
    if found.error and not _warned(found):
        said.append(f"The grid's error is about {short(found.error, 1)}.")
    if isinstance(given.distance, str):
        said.append(about("The perturbed model has no dot", given.distance))
    else:
        doubts = (
            n for n in given.distance.notes if n.severity == "warning" or n.code == "upper_bound"
        )
        said += [about("The perturbed model's distance", note) for note in doubts]
    return said
