"""From one series to a fitted model, its radius, and how well it fits."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from aw_core.distance.estimate import Settings
from aw_core.errors import AWError
from aw_core.fitting.api import Fit, region_of
from aw_core.fitting.forecast import forecast
from aw_core.fitting.region import Region
from aw_core.formats import digits, fixed, in_full, percent, short, with_error
from aw_core.formulas import latex
from aw_core.models.families import FAMILIES
from aw_core.models.sde import label, written
from aw_core.plots.forecast import DRAWN, fan
from aw_ui.settings import pages, state
from aw_ui.settings.model_choice import TITLES, TYPED
from aw_ui.settings.pages import Tab
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets import address, cached, controls, formula_boxes
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import literal, notes, refusals, sentence, table
from aw_ui.your_data import figures, preview, source
from aw_ui.your_data.candidates import (
    SHORT_TITLES,
    Candidates,
    fit_families,
    fit_model,
    flaw,
    gaps,
    ranked,
)
from aw_ui.your_data.outlook import Outlook, outlook
from aw_ui.your_data.series import Data
from aw_ui.your_data.source import Source

_SPREAD = "The spread is the fitted model's distance from its own mean path: the size of its noise."
_ONWARD = {
    "Its confidence region": pages.NEARBY_MODELS,
    "Its band for a decision": pages.DECISION,
    "Its range for a price": pages.WORST_MODEL,
}
"""The tabs that use a fit, by the label of the button that leads there."""
_TITLES = TITLES | {TYPED: "Your own model"}
_SHORT = SHORT_TITLES | {TYPED: "Yours"}

_STEPS, _PATHS = 256, 2048
"""The forecast has the sidebar's usual size, since this tab has no sidebar to change it in."""
_GAP_PATHS = 1024
"""Fewer for the distances between the fits, of which there may be 36."""
_LARGEST_RATIO = 1000
"""A radius of more spreads than this says only that the data does not fix the model."""


def show(scenario: Scenario) -> None:
    """The page is laid out first and filled quickest first, so the data is there at once."""
    inputs = st.container(horizontal=True, vertical_alignment="bottom", key="data_inputs")
    with inputs:
        source.choose(scenario)
    with st.container():
        given = source.read(scenario)
    if given is None:
        return
    data, top = given.data, st.container()
    left, right = st.columns(2, gap="medium")
    with left:
        _as_read(given)
    if data.dt is None and isinstance(data.series.index, pd.RangeIndex):
        top.info("The data has no dates or times. Give dt, the time between two rows.")
        _first_rows(given)
        return

    remarks, rows_section, outlook_section, fit_section, ranking_section, own_section = (
        st.container() for _ in range(6)
    )
    with own_section:
        own = _own_fit(scenario, given)
    with top, refusals():
        ranking = _rank(given, own)
        with inputs:
            family = _choose(scenario, given, ranking)
            T = _horizon(scenario, data)
        found, settings = (
            ranking.fits[family],
            Settings(scenario.p, T, _STEPS, _PATHS, scenario.seed),
        )
        radius_place = _model(scenario, family, found, T)
        spread = 0.0
        with right, refusals():
            future = given.run(forecast, found.model, settings)
            spread = future.spread
            caption = "Bands hold 50%, 80% and 95% of the :blue[fitted model's] future paths."
            chart(fan(data.history, future), "Future paths", caption)
        with fit_section:
            _residuals(data, found)
        with remarks:
            _radius(radius_place, given, found, settings, spread)
            notes(found.notes)
        with outlook_section:
            _outlook(given, found, settings)
        with ranking_section:
            _compare(given, ranking, family, settings)
    with rows_section:
        _first_rows(given)


def _model(scenario: Scenario, family: str, found: Fit, T: float) -> DeltaGenerator:
    """The equation, the parameters and the button. Returns a place for the slower radius."""
    with st.container(horizontal=True, gap="medium", key="equations"):
        place = st.container(width=290, gap=None)
        with st.container(gap=None, key="fitted_model"):
            values = (_parameter(found, name) for name in found.model.params)
            st.markdown(f"**:blue[Fitted]**&ensp;{',&ensp;'.join(values)}")
            st.latex(latex.equation(*written(found.model), found.model.x0), width="content")
            if not found.converged:
                st.markdown(":red[**The search did not converge, so trust none of this.**]")
        with st.container(width=210, gap="xxsmall", key="adopt"):
            _adopt(scenario, family, found, T)
    return place


def _parameter(found: Fit, name: str) -> str:
    value, error = found.model.params[name], found.stderr[name]
    if 0 < error < math.inf:
        text = with_error(value, error, most=10)
    else:
        text = f"{digits(value)} ({'not told by the data' if error else 'fixed'})"
    return literal(f"{label(name)} = {text}".replace(" ", "\u00a0"))


def _adopt(scenario: Scenario, family: str, found: Fit, T: float) -> None:
    try:
        adopted = scenario.with_fit(family, region_of(found), T)
    except AWError as error:
        st.caption(sentence(error))
        return
    values = dict(scenario.reference.values)
    if (scenario.fit, values, scenario.T) != (adopted.fit, dict(adopted.reference.values), T):
        st.button(
            "Use as the reference",
            type="primary",
            width="stretch",
            on_click=state.store,
            args=[adopted],
        )
        st.caption("On every page, with sliders that span its errors.")
        return
    st.markdown(":blue[**✓ It is the reference**]")
    for title, tab in _ONWARD.items():
        st.button(
            title, icon=":material/arrow_forward:", type="tertiary", on_click=_open, args=[tab]
        )


def _open(tab: Tab) -> None:
    state.update(tab=tab.number, tour=0)
    if tab is pages.WORST_MODEL:
        state.update(ball="data")
    address.leave_for(tab.page)


def _radius(
    place: DeltaGenerator, given: Source, found: Fit, settings: Settings, spread: float
) -> None:
    """The radius against the model's own spread, with what it does and does not say."""
    name = f"Radius in $AW_{{{in_full(settings.p)}}}$"
    try:
        size = given.run(Region.radius, region_of(found), settings.T, settings.p)
    except AWError as error:
        place.metric(name, "None")
        place.caption("The note under the charts says why.")
        st.warning(sentence(error), icon=":material/block:")
        return
    with place:
        with st.container(horizontal=True, wrap=False, gap="medium", key="radius"):
            st.metric(name, short(size), width="content")
            if spread:
                st.metric("Of the spread", _share(size / spread), help=_SPREAD, width="content")
        contradicted = any(note.code == "bad_residuals" for note in found.notes)
        alarm = " :red[The residuals say that it is not.]" if contradicted else ""
        st.caption(f"95% confidence, **if the family is right**.{alarm}")
    text = (
        f"If the true model is of this family, it lies within **{short(size)}** of the "
        f"fit up to {given.data.spelled(settings.T)}, with 95% confidence. The radius does not "
        "cover a wrong family."
    )
    if spread:
        text += f" The fit's own spread is {short(spread)}, so " + (
            "**the data hardly fixes the model** this far ahead."
            if size > spread
            else "chance matters more than the error of its parameters."
        )
    else:
        text += " **The fitted model's own paths are too wild to measure**, so try another family."
    st.markdown(text)


def _outlook(given: Source, found: Fit, settings: Settings) -> None:
    st.subheader("How far ahead can the data speak?", anchor=False)
    left, right = st.columns(2, gap="medium")
    with left:
        ahead = given.run(outlook, region_of(found), settings)
        if not (ahead.radii > 0).any():
            st.markdown(f"There is no radius even at T = {short(ahead.horizons[0], 2)}.")
            return
        chart(figures.radius_ahead(given.data, ahead, settings), "Radius against the horizon")
    right.markdown(_reach(given.data, ahead))
    right.caption(
        "The :green[radius] is the error of the parameters, and the :blue[spread] is the fitted "
        "model's own noise. The dotted line is at your T. The curve comes from a shorter search "
        "than the radius above, so cite that one."
    )


def _reach(data: Data, ahead: Outlook) -> str:
    """Where the radius passes the spread, and where it ends."""

    def at(time: float) -> str:
        return data.spelled(float(f"{time:.2g}"))

    reach, known = ahead.reach(), ahead.horizons[ahead.radii > 0]
    below = ahead.horizons[ahead.radii <= ahead.spreads]
    if reach > 0:
        text = (
            f"The radius passes the spread at **about {at(reach)}**. Up to there, chance "
            "matters more than the error of the parameters."
        )
    elif reach == 0:
        text = (
            f"The radius exceeds the spread **already at {at(known[0])}**, so the data "
            "hardly fixes the model."
        )
    elif len(below):
        text = f"The radius stays under the spread **to {at(below[-1])} at least**."
    else:
        text = "The fitted model's own paths are too wild to measure."
    if len(known) < len(ahead.horizons):
        text += (
            f" At {at(ahead.horizons[len(known)])} there is no radius: the data allows "
            "models that cannot be simulated so far."
        )
    return text


def _share(ratio: float) -> str:
    if ratio > _LARGEST_RATIO:
        return f"> {_LARGEST_RATIO:,}×"
    return f"{short(ratio, 2)}×" if ratio >= 2 else percent(ratio)


def _own_fit(scenario: Scenario, given: Source) -> Fit | None:
    """The boxes of a typed reference, and its fit."""
    st.subheader("A model of your own", anchor=False)
    choice = scenario.reference
    if choice.family != TYPED:
        st.caption("Type a drift and a diffusion for the reference, and it joins the ranking.")
        st.button("Type a model", icon=":material/edit:", on_click=_start_typing)
        return None
    with st.container(width=620):
        formula_boxes.draw("reference")
    with refusals():
        model = choice.model()
        if scenario.fit is None:
            st.session_state["own_model"] = model
        elif any(_formulas(FAMILIES[key]) == _formulas(model) for key in SHORT_TITLES):
            return None  # It is one of the families, whose fit lies outside its usual domain.
        else:
            # A fit counts its t from the last observation, so it cannot be fitted again.
            model = st.session_state.get("own_model", model)
        return cached.privately(fit_model, given.data, model)
    return None


def _formulas(model: Any) -> tuple[str, str]:
    return model.drift, model.diffusion


def _start_typing() -> None:
    state.store(state.current().with_family("reference", TYPED).changed(candidate=TYPED))


def _rank(given: Source, own: Fit | None) -> Candidates:
    """All fits, best first. If there is none, the simplest family says why."""
    fits, refused = given.run(fit_families, given.data)
    if not fits and own is None:
        raise AWError(next(iter(refused.values())))
    return Candidates(ranked([*fits.items(), *([(TYPED, own)] if own else [])]), refused)


def _choose(scenario: Scenario, given: Source, ranking: Candidates) -> str:
    """The list of the fitted families, which starts at the best."""
    titles = {key: f"{place}. {_TITLES[key]}" for place, key in enumerate(ranking.fits, start=1)}
    family = scenario.candidate if scenario.candidate in titles else next(iter(titles))
    controls.fresh_list(
        "candidate",
        "Model, best first",
        titles,
        family,
        lambda key: state.update(candidate=key),
        width=290,
        about=given.data,
    )
    return family


def _compare(given: Source, ranking: Candidates, chosen: str, settings: Settings) -> None:
    """The ranking, beside the distances between the fits."""
    st.subheader("Which family, and does it matter?", anchor=False)
    left, right = st.columns(2, gap="medium")
    with left:
        best = next(iter(ranking.fits.values())).aic
        table([_row(key, found, best, key == chosen) for key, found in ranking.fits.items()])
        st.caption("A lower AIC is better. The data hardly tells apart families within 2 of it.")
        families = defaultdict(list)
        for key, reason in ranking.refusals.items():
            families[reason].append(_SHORT[key])
        for reason, names in families.items():
            st.caption(f"Not fitted: {', '.join(names)}. {sentence(reason)}")
    if len(ranking.fits) < 2:
        return
    with right:
        models = tuple(found.model for found in ranking.fits.values())
        between = given.run(gaps, models, replace(settings, paths=_GAP_PATHS))
        caption = (
            f"$AW_{{{in_full(settings.p)}}}$ between the fits, up to T = {in_full(settings.T)}. "
            "Where it exceeds the radius, the choice of family matters more than the error of the "
            "parameters."
        )
        if between.upper_bounds.any():
            caption += " ≤ marks an upper bound."
        if not (between.distances >= 0).all():
            caption += " An empty cell is a pair too wild to simulate."
        figure = figures.gap_table(between, [_SHORT[key] for key in ranking.fits])
        chart(figure, "Distances between the fits", caption)


def _row(family: str, found: Fit, best: float, chosen: bool) -> dict[str, str]:
    title = literal(_TITLES[family]) + (f" ({fault})" if (fault := flaw(found)) else "")
    return {
        "Family": f":blue[**{title}**]" if chosen else title,
        "Parameters": str(len(region_of(found).names)),
        "Log-lik.": fixed(found.log_likelihood, 1),
        "AIC": fixed(found.aic, 1),
        "ΔAIC": fixed(found.aic - best, 1),
    }


def _as_read(given: Source) -> None:
    series = given.data.series
    caption = given.credit or "Your data, which stays in this session."
    caption = f":green[{series.count():,} values]. {caption}"
    if series.count() > DRAWN:
        caption += " The chart and its CSV hold the highs and lows of short stretches."
    chart(figures.as_read(series, given.data.splits), "The series", caption)
    said: Sequence[str] = series.attrs.get("notes", ())
    if said:
        notes(said)


def _first_rows(given: Source) -> None:
    if given.upload:
        preview.first_rows(given.upload, given.data.series)


def _horizon(scenario: Scenario, data: Data) -> float:
    kind = KINDS["ahead"]
    T = scenario.ahead or float(min(max(data.history.usual_horizon, kind.low), kind.high))
    label = f"{data.history.unit} ahead, T"
    binding = controls.fresh("ahead", T, lambda value: state.update(ahead=value), data)
    step = min(kind.step, data.history.usual_horizon)
    st.number_input(label, kind.low, kind.high, T, step=step, format="%g", width=160, **binding)
    return T


def _residuals(data: Data, found: Fit) -> None:
    st.subheader("Does the model fit?", anchor=False)
    left, right = st.columns(2, gap="medium")
    with left:
        chart(
            figures.residuals_in_time(data, found.residuals),
            "Residuals",
            "A :blue[residual] is a step's surprise, in standard deviations. They should look like "
            "noise, with 95% between the dots.",
        )
    with right:
        chart(
            figures.residual_quantiles(found.residuals),
            "Residuals against the normal law",
            "Ends that bend away from the line are jumps or heavy tails, which the model lacks.",
        )
