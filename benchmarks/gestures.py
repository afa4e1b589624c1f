"""Move a slider in the browser, and time the answer by the browser's own clock."""

from typing import Any

_WATCH = """() => {
    const charts = () => [...document.querySelectorAll('.js-plotly-plot')];
    const old = charts().map(chart => chart.data);
    const redrawn = () => charts().length == old.length
        && charts().every((chart, i) => chart.data && chart.data !== old[i]);
    window.answer = new Promise(resolve => addEventListener('pointerup', () => {
        const start = performance.now();
        // A timer set in an animation frame fires once that frame is painted.
        const look = () => redrawn()
            ? setTimeout(() => resolve(performance.now() - start))
            : performance.now() - start > 60000 ? resolve(null) : requestAnimationFrame(look);
        requestAnimationFrame(look);
    }, {once: true, capture: true}));
}"""


def release(page: Any, label: str, share: float) -> float:
    """Milliseconds from letting go of a slider, `share` of the way along, to redrawn charts."""
    slider = page.locator('[data-testid="stSlider"]').filter(has_text=label).first
    slider.scroll_into_view_if_needed()
    track = slider.bounding_box()
    thumb = slider.get_by_role("slider").locator("../..").bounding_box()
    y = thumb["y"] + thumb["height"] / 2
    page.mouse.move(thumb["x"] + thumb["width"] / 2, y)
    page.mouse.down()
    page.mouse.move(track["x"] + share * track["width"], y)
    page.wait_for_timeout(60)
    page.evaluate(_WATCH)
    page.mouse.up()
    if (milliseconds := page.evaluate("answer")) is None:
        raise TimeoutError(f"The charts were not redrawn after a move of '{label}'.")
    return float(milliseconds)
