"""How charts follow a slider that is held, beside a bare `Plotly.restyle` of the same charts."""

import statistics
from typing import Any

from aw_core.models.families import FAMILIES
from aw_ui.settings import links
from aw_ui.settings.model_choice import ModelChoice
from aw_ui.settings.scenario import Scenario
from benchmarks.gestures import grip
from benchmarks.timing import header, row
from tests.support.browser import chromium, serving, settle, visit

_MOVES = 28

# A timer set in an animation frame fires once that frame is painted.
_TOOLS = """() => {
    window.painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    window.charts = () => [...document.querySelectorAll('.js-plotly-plot')];
}"""
_TIME_TO_LIVE = """slider => { window.live = new Promise(done =>
    slider.closest('.slider').addEventListener('pointerenter', ({timeStamp}) => {
        const look = () => ['some', 'all'].includes(slider.dataset.frames)
            ? done(performance.now() - timeStamp) : requestAnimationFrame(look);
        look();
    }, {once: true})) }"""
_COUNT = """slider => {
    let updates = 0;
    window.moves = [];
    charts().forEach(chart => chart.on('plotly_update', () => updates++));
    slider.parentElement.addEventListener('input', async () => {
        const control = slider.getRootNode().slider;
        const [start, before, value] = [performance.now(), updates, control.now];
        await painted();
        if (value !== control.now)
            moves.push({drawn: updates > before, lag: performance.now() - start});
    }, true);
}"""
_RESTYLE = """async () => {
    const lags = [];
    for (let move = 0; move < 15; move++) {
        await new Promise(requestAnimationFrame);
        const start = performance.now();
        for (const chart of charts())
            Plotly.restyle(chart, {y: chart._fullData.map(t => Array.from(t.y, y => y * 1.001))});
        await painted();
        lags.push(performance.now() - start);
    }
    return lags;
}"""


def _drag(page: Any, label: str) -> tuple[float, float, float]:
    """Milliseconds until a slider is live, the share of moves drawn, and their median lag."""
    slider = page.get_by_role("slider", name=label).first
    slider.evaluate(_TIME_TO_LIVE)
    move = grip(page, label)
    live = page.evaluate("live")
    slider.evaluate(_COUNT)
    page.mouse.down()
    for index in range(_MOVES):
        move(0.05 + 0.9 * index / _MOVES)
    page.evaluate("painted()")
    moves = page.evaluate("moves")
    page.mouse.up()
    settle(page)
    drawn = [move["lag"] for move in moves if move["drawn"]]
    return live, len(drawn) / len(moves), statistics.median(drawn)


def main() -> None:
    header("Family", "Slider", "Live after, ms", "Drawn", "Lag, ms", "Restyle, ms", "Ratio")
    with serving() as app, chromium() as browser:
        for key, family in FAMILIES.items():
            query = links.write(Scenario().changed(reference=ModelChoice.of(key)))
            page = visit(browser, f"{app.url}?{query}")
            page.evaluate(_TOOLS)
            labels = {"change": "Change in", "model": family.sliders[family.perturb[0]].meaning}
            found = {kind: _drag(page, label) for kind, label in labels.items()}
            bare = statistics.median(page.evaluate(_RESTYLE))
            for kind, (live, drawn, lag) in found.items():
                row(family.title, kind, round(live), f"{drawn:.0%}", lag, bare, lag / bare)
            page.close()
