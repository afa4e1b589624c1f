"""The fitted families: the choice among them, their ranking, and a model of the user's own."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import streamlit as st

from aw_core.distance.settings import Settings
from aw_core.errors import AWError
from aw_core.experiments.your_data.candidates import (
    SHORT_TITLES,
    Candidates,
    fit_families,
    fit_model,
    flaw,
    gaps,
    ranked,
)
from aw_core.fitting.api import Fit, region_of
from aw_core.models.families import FAMILIES
from aw_core.plots import your_data as plots
from aw_ui.parts.your_data.source import Source
from aw_ui.settings import state
from aw_ui.settings.model_choice import TITLES, TYPED
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached, controls, formula_boxes
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import literal, minus_signs, refusals, sentence, table

_TITLES = TITLES | {TYPED: "Your own model"}
_SHORT = SHORT_TITLES | {TYPED: "Yours"}
_GAP_PATHS = 1024


def own_fit(scenario: Scenario, given: Source) -> Fit | None:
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


def rank(given: Source, own: Fit | None) -> Candidates:
    """All fits, best first. If there is none, the simplest family says why."""
    fits, refused = given.run(fit_families, given.data)
    if not fits and own is None:
        raise AWError(next(iter(refused.values())))
    return Candidates(ranked([*fits.items(), *([(TYPED, own)] if own else [])]), refused)


def choose(scenario: Scenario, given: Source, ranking: Candidates) -> str:
    """The list of the fitted families, which starts at the best."""
    titles = {key: f"{place}. {_TITLES[key]}" for place, key in enumerate(ranking.fits, start=1)}
    family = scenario.candidate if scenario.candidate in titles else next(iter(titles))
    shown, options = (given.data, family, *titles), list(titles)
    binding = controls.fresh("candidate", shown, lambda key: state.update(candidate=key))
    st.selectbox(
        "Model, best first",
        options,
        options.index(family),
        titles.__getitem__,
        width=290,
        **binding,
    )
    return family


def compare(given: Source, ranking: Candidates, chosen: str, settings: Settings) -> None:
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
            f"$AW_{{{settings.p:g}}}$ between the fits, up to T = {settings.T:g}. Where it exceeds "
            "the radius, the choice of family matters more than the error of the parameters."
        )
        if between.upper_bounds.any():
            caption += " ≤ marks an upper bound."
        if not (between.distances >= 0).all():
            caption += " An empty cell is a pair too wild to simulate."
        figure = plots.gap_table(between, [_SHORT[key] for key in ranking.fits])
        chart(figure, "Distances between the fits", caption)


def _row(family: str, found: Fit, best: float, chosen: bool) -> dict[str, str]:
    title = literal(_TITLES[family]) + (f" ({fault})" if (fault := flaw(found)) else "")
    return {
        "Family": f":blue[**{title}**]" if chosen else title,
        "Parameters": str(len(region_of(found).names)),
        "Log-lik.": minus_signs(f"{found.log_likelihood:,.1f}"),
        "AIC": minus_signs(f"{found.aic:,.1f}"),
        "ΔAIC": minus_signs(f"{found.aic - best:,.1f}"),
    }
