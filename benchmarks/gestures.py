"""Move a slider in the browser, and time the answer by the browser's own clock."""

from typing import Any

_WATCH = """event => {
    const charts = () => [...document.querySelectorAll('.js-plotly-plot')];
    const old = charts().map(chart => chart.data);
    const redrawn = () => charts().length == old.length
        && charts().every((chart, i) => chart.data && chart.data !== old[i]);
    window.answer = new Promise(resolve => addEventListener(event, () => {
        const start = performance.now();
        // A timer set in an animation frame fires once that frame is painted.
        const look = () => redrawn()
            ? setTimeout(() => resolve(performance.now() - start))
            : performance.now() - start > 60000 ? resolve(null) : requestAnimationFrame(look);
        requestAnimationFrame(look);
    }, {once: true, capture: true}));
    return new Promise(settled => requestAnimationFrame(() => setTimeout(settled, 30)));
}"""


def watch(page: Any, event: str) -> None:
    """Start a clock at the next event of this type. It stops when all charts are redrawn."""
    page.evaluate(_WATCH, event)


def let_go(page: Any, label: str, share: float) -> None:
    """Drag a slider `share` of the way along, release it, and start the clock."""
    slider = page.locator('[data-testid="stSlider"]').filter(has_text=label).first
    slider.scroll_into_view_if_needed()
    track = slider.bounding_box()
    thumb = slider.get_by_role("slider").locator("../..").bounding_box()
    y = thumb["y"] + thumb["height"] / 2
    page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
    page.mouse.down()
    page.mouse.move(track["x"] + share * track["width"], y)
    watch(page, "pointerup")
    page.mouse.up()


def answer_time(page: Any) -> float:
    """The milliseconds that `watch` measured. Waits for the charts if need be."""
    if (milliseconds := page.evaluate("answer")) is None:
        raise TimeoutError("The charts were not redrawn within a minute.")
    return float(milliseconds)


def release(page: Any, label: str, share: float) -> float:
    """Move a slider, and wait for the answer's time."""
    let_go(page, label, share)
    return answer_time(page)
