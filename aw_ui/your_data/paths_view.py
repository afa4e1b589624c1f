"""From two sets of paths to their distance, its noise floor and its build-up."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import streamlit as st

from aw_core.formats import in_full, short
from aw_core.formulas import latex
from aw_core.models.sde import written
from aw_core.notes import Note
from aw_core.plots.samples import build_up, is_dated
from aw_core.samples.gaps import Gap
from aw_ui.settings import state
from aw_ui.settings.model_choice import TITLES
from aw_ui.settings.scenario import KINDS, OWN, Scenario
from aw_ui.widgets import cached, controls
from aw_ui.widgets.charts import chart
from aw_ui.widgets.messages import literal, notes
from aw_ui.your_data import bundles, figures, path_files
from aw_ui.your_data.path_files import FIRST, SECOND

if TYPE_CHECKING:
    from aw_core.reading.paths import Paths

_FLOOR = "Two samples of one law, of these sizes, stay under it 95% of the time."
_PLAIN = "Each time's values are paired on their own, as if the paths did not join them."
_NAMES = {"shuffled": "Shuffled", "model": "Model", "file": "Second file"}


class Pair(NamedTuple):
    """The two sets. `times` are their own if they have any, and `shares` those of the horizon."""

    first: "Paths"
    second: "Paths"
    times: Any
    shares: tuple[float, ...]
    T: float
    notes: list[Note]


def show(scenario: Scenario) -> None:
    own = FIRST.upload is not None
    # Only the example is shared: a model's paths may be too many to keep for everyone.
    run = cached.privately if own or scenario.against != "shuffled" else cached.run
    inputs = st.container(horizontal=True, vertical_alignment="bottom", key="path_inputs")
    with inputs:
        _inputs(scenario, own)
    with st.container():
        pair = _pair(scenario, run)
    if pair is None:
        return

    with st.container(horizontal=True, horizontal_alignment="distribute"):
        result = st.container(horizontal=True, gap="medium", wrap=False, width=390, key="gap")
        _options()
    *sides, right = st.columns([1, 1, 1.3], gap="small")
    timed = scenario.total == "integral" or scenario.against == "model"
    grid, times = pair.T * np.array(pair.shares), pair.times
    if times is None and timed:
        times = grid
        with inputs:
            _number("T", "Horizon, T")
    _bundles(scenario, pair, times, sides, own)

    over = tuple(grid) if scenario.total == "integral" else None
    settings = scenario.p, scenario.memory == "markov", over, scenario.seed
    gap = run(bundles.compare, pair.first, pair.second, *settings)
    with result:
        _numbers(gap)
    with right:
        chart(build_up(gap, times), "Build-up of the distance")
    left, right = st.columns(2, gap="medium")
    with left:
        st.subheader("What does it say?", anchor=False)
        st.markdown(_verdict(gap))
        if said := [*gap.notes, *pair.notes]:
            notes(said)
        if scenario.against == "model":
            _model(scenario, pair)
        st.caption(
            f"Above, up to {figures.DRAWN} paths of each set lie over a band that holds 90% of "
            "each time's values. The build-up ends at the distance."
        )
    with right:
        caption = (
            "The :violet[plain] Wasserstein distance compares one time's values. :green[Adapted] "
            "pairs must stay together from step to step, without looking ahead."
        )
        chart(figures.by_time(gap, times), "Gap at each time", caption)


def _inputs(scenario: Scenario, own: bool) -> None:
    path_files.box(FIRST, ":orange[Your paths]: CSV or spreadsheet")
    if not own:
        with st.container(width=250):
            controls.slider("persistence", "Or an example's persistence")
    controls.fresh_list(
        "against",
        ":blue[Compare with]",
        KINDS["against"].titles,
        scenario.against,
        SECOND.switch,
        width=215,
    )
    if scenario.against == "file":
        path_files.box(SECOND, ":blue[The second file]")


def _first(scenario: Scenario) -> "Paths | None":
    if upload := FIRST.upload:
        return path_files.read(FIRST, upload)
    if scenario.sample == OWN:
        text = "The paths are not in this link, nor kept after a reload. Here is an example."
        st.info(text, icon=":material/lock:")
    return cached.run(bundles.autoregression, scenario.persistence, scenario.seed)


def _pair(scenario: Scenario, run: Callable[..., Any]) -> Pair | None:
    """Both sets on their common times, or None while one of them is lacking."""
    first, second = _first(scenario), None
    if scenario.against == "file":
        if upload := SECOND.upload:
            second = path_files.read(SECOND, upload)
        else:
            st.info("Upload the second file. Links do not hold it.", icon=":material/upload:")
        if second is None:
            return None
    if first is None:
        return None
    times, said = bundles.shared_times(first, second) if second else (first.times, [])
    shares, uneven = bundles.spacing(times, first.values.shape[1])
    T = scenario.T if times is None else float(bundles.elapsed(times)[-1])
    if scenario.against == "model":
        second = run(bundles.simulated, scenario.mu, shares, replace(scenario.settings, T=T))
        said += second.notes
    second = second or run(bundles.shuffled, first, scenario.seed)
    return Pair(first, second, times, shares, T, said + uneven)


def _options() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", width="content"):
        _number("p", "Order, p")
        controls.segments("memory", "Treat the paths as")
        controls.segments("total", "Over the times")


def _number(name: str, label: str) -> None:
    """The sidebar may show the same setting, so this box has a key of its own."""
    kind, value = KINDS[name], getattr(state.current(), name)
    binding = controls.fresh(f"paths_{name}", value, lambda new: state.update(**{name: new}))
    st.number_input(label, kind.low, kind.high, value, kind.step, "%g", width=90, **binding)


def _bundles(scenario: Scenario, pair: Pair, times: Any, places: list[Any], own: bool) -> None:
    names = "Your paths" if own else "Autoregression", _NAMES[scenario.against]
    sets = dict(zip(names, (pair.first.values, pair.second.values), strict=True))
    for place, name, figure in zip(places, sets, figures.bundles(sets, times), strict=True):
        with place:
            chart(figure, f"Bundle: {name}", f"{len(sets[name]):,} paths")


def _numbers(gap: Gap) -> None:
    name = f":green[**Adapted**, $AW_{{{in_full(gap.p)}}}$]"
    st.metric(name, short(gap.distance), width="content")
    st.metric("Noise floor", short(gap.noise_floor), help=_FLOOR, width="content")
    marginal = short(gap.so_far(gap.plain)[-1])
    st.metric(":violet[**Plain**, by time]", marginal, help=_PLAIN, width="content")


def _verdict(gap: Gap) -> str:
    if gap.distance <= gap.noise_floor:
        text = "**These samples show no difference.**"
    else:
        text = "**The two sets differ by more than chance**, as the noise floor measures it."
        if gap.so_far(gap.plain)[-1] < gap.distance / 2:
            text += " What differs is mostly how the paths move on, not each time's values."
    return text


def _model(scenario: Scenario, pair: Pair) -> None:
    unit = " years" if is_dated(pair.times) else ""
    st.markdown(
        f"The :blue[model] is the sidebar's, *{literal(TITLES[scenario.reference.family])}*. Its "
        f"t = 0 is the paths' first time, and it runs for T = {short(pair.T, 4)}{unit}."
    )
    st.latex(latex.equation(*written(scenario.mu), scenario.mu.x0), width="content")
