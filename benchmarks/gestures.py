"""Move a slider in the browser, and time the answer by the browser's own clock."""

from collections.abc import Callable
from typing import Any

_WATCH = """event => {
    const charts = () => [...document.querySelectorAll('.js-plotly-plot')];
    const old = charts();
    const redrawn = () => charts().length == old.length
        && charts().every((chart, i) => chart !== old[i] && chart._fullLayout?._plots);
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


def grip(page: Any, label: str) -> Callable[[float], None]:
    """Put the pointer on a slider's thumb. The result moves it to a share of the way along."""
    slider = page.get_by_role("slider", name=label).first
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()

    def move(share: float) -> None:
        page.mouse.move(box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2)

    move(slider.evaluate("s => (s.value - s.min) / (s.max - s.min)"))
    return move


def let_go(page: Any, label: str, share: float, hold: float = 0) -> None:
    """Drag a slider `share` of the way along, hold it for some ms, release, and start the clock."""
    move, slider = grip(page, label), page.get_by_role("slider", name=label).first
    before = slider.input_value()
    page.mouse.down()
    move(share)
    if slider.input_value() == before:  # Nothing would be redrawn.
        move(share + (0.15 if share < 0.5 else -0.15))
    page.wait_for_timeout(hold)
    watch(page, "pointerup")
    page.mouse.up()


def answer_time(page: Any) -> float:
    """The milliseconds that `watch` measured. Waits for the charts if need be."""
    if (milliseconds := page.evaluate("answer")) is None:
        raise TimeoutError("The charts were not redrawn within a minute.")
    return float(milliseconds)


def release(page: Any, label: str, share: float, hold: float = 600) -> float:
    """Move a slider, and wait for the answer's time."""
    let_go(page, label, share, hold)
    return answer_time(page)
