"""From one series to a fitted model, its radius, and how well it fits."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from aw_core.distance.settings import Settings
from aw_core.experiments.your_data.forecast import forecast
from aw_core.experiments.your_data.series import DRAWN, Data
from aw_core.fitting.api import Fit
from aw_core.plots import your_data as plots
from aw_ui.parts.your_data import families, headline, source
from aw_ui.parts.your_data.source import Source
from aw_ui.settings import state
from aw_ui.settings.scenario import KINDS, Scenario
from aw_ui.widgets import controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import notes, refusals

_STEPS, _PATHS = 256, 2048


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
        return

    remarks, fit_section, ranking_section = st.container(), st.container(), st.container()
    own_section = st.container()
    with own_section:
        own = families.own_fit(scenario, given)
    with top, refusals():
        ranking = families.rank(given, own)
        with inputs:
            family = families.choose(scenario, given, ranking)
            T = _horizon(scenario, data)
        found, settings = (
            ranking.fits[family],
            Settings(scenario.p, T, _STEPS, _PATHS, scenario.seed),
        )
        radius_place = headline.model(scenario, family, found, T)
        spread = 0.0
        with right, refusals():
            future = given.run(forecast, found.model, settings)
            spread = future.spread
            caption = "Bands hold 50%, 80% and 95% of the :blue[fitted model's] future paths."
            chart(plots.fan(data, future), "Future paths", caption)
        with fit_section:
            _residuals(data, found)
        with remarks:
            headline.radius(radius_place, given, found, settings, spread)
            notes(found.notes)
        with ranking_section:
            families.compare(given, ranking, family, settings)


def _as_read(given: Source) -> None:
    series = given.data.series
    caption = given.credit or "Your data, which stays in this session."
    caption = f":green[{series.count():,} values]. {caption}"
    if series.count() > DRAWN:
        caption += " The chart and its CSV hold the highs and lows of short stretches."
    chart(plots.as_read(series), "The series", caption)
    said: Sequence[str] = series.attrs.get("notes", ())
    if said:
        notes(said)


def _horizon(scenario: Scenario, data: Data) -> float:
    kind = KINDS["ahead"]
    T = scenario.ahead or float(min(max(data.usual_horizon, kind.low), kind.high))
    label = "Years ahead, T" if data.dated else "Time ahead, T"
    binding = controls.fresh("ahead", (data, T), lambda value: state.update(ahead=value))
    st.number_input(
        label, kind.low, kind.high, T, step=kind.step, format="%g", width=130, **binding
    )
    return T


def _residuals(data: Data, found: Fit) -> None:
    st.subheader("Does the model fit?", anchor=False)
    left, right = st.columns(2, gap="medium")
    with left:
        chart(
            plots.residuals_in_time(data, found.residuals),
            "Residuals",
            "A :blue[residual] is a step's surprise, in standard deviations. They should look like "
            "noise, with 95% between the dots.",
        )
    with right:
        chart(
            plots.residual_quantiles(found.residuals),
            "Residuals against the normal law",
            "Ends that bend away from the line are jumps or heavy tails, which the model lacks.",
        )
