"""The band that the radius of a fitted reference puts around a decision's value."""

import streamlit as st

from aw_core.errors import AWError
from aw_core.experiments.model_uncertainty.decisions import Band, Problem, band_from_data
from aw_ui.settings.scenario import Scenario
from aw_ui.widgets import cached
from aw_ui.widgets.messages import digits, plain, sentence


def show(scenario: Scenario, problem: Problem) -> Band | None:
    """Say the band in words, and return it for the chart. None if there is no fit or no bound."""
    if (region := scenario.region) is None:
        return None
    try:
        band = cached.run(band_from_data, region, problem)
    except AWError as error:
        st.markdown(f":violet[**No band from the data.**] {sentence(error)}")
        return None
    low, high = (digits(end, (band.high - band.low) / 20) for end in (band.low, band.high))
    moved = "" if region.model == scenario.mu else " It is centred on the fit, not on the sliders."
    st.markdown(
        f"The fit's radius in $AW_1$ is {plain(f'{band.radius:.3g}')}, so the true value lies "
        f":violet[**from {low} to {high}**], with 95% confidence if the family is right.{moved}"
    )
    return band
