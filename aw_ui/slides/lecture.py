"""The tour as a folder of live figures, with an index."""

import re
from collections.abc import Sequence
from html import escape
from pathlib import Path

from streamlit import logger
from streamlit.testing.v1 import AppTest
from tqdm import tqdm  # type: ignore[import-untyped, unused-ignore]

from aw_core.errors import AWError
from aw_ui import APP
from aw_ui.settings import links, tour
from aw_ui.slides import document, markup
from aw_ui.widgets.sheet import Sheet

INDEX = "index.html"

_TITLE = "The adapted Wasserstein distance"
_SENTENCE = re.compile(r"[.?][*\]]*$")
"""The end of a sentence, be it bold or coloured. A label has none."""
_PATIENCE = 600
"""Seconds for one page. The first on a computer waits for the compiler."""


def write_lecture(folder: Path, numbers: Sequence[int] = ()) -> None:
    """Write the steps with these numbers, or all of them."""
    numbers = numbers or range(1, len(tour.STEPS) + 1)
    names = [_file_name(number) for number in numbers]
    folder.mkdir(parents=True, exist_ok=True)
    # The index comes first, so that a folder which cannot be written is refused before any work.
    (folder / INDEX).write_text(_index(numbers), "utf-8")
    around = zip(numbers, [None, *names[:-1]], names, [*names[1:], None], strict=True)
    for number, before, name, after in tqdm(list(around), "Writing the lecture", unit="step"):
        sheet, title = _opened(number), tour.STEPS[number - 1].title
        header = _header(number, bool(sheet.sliders), before, after)
        (folder / name).write_text(document.slide(sheet, title, header), "utf-8")


def _file_name(number: int) -> str:
    words = re.findall(r"\w+", tour.STEPS[number - 1].title.lower())
    return f"{number:02}-{'-'.join(words)}.html"


def _opened(number: int) -> Sheet:
    """What the app draws at a step, with the numbers and the sentences around its charts."""
    step = tour.STEPS[number - 1]
    # Outside a server, Streamlit warns at every look at the session.
    logger.get_logger("streamlit.runtime.scriptrunner_utils.script_run_context").disabled = True
    app = AppTest.from_file(str(APP), default_timeout=_PATIENCE).switch_page(step.tab.page.script)
    app.query_params.update(links.spell(tour.opening(number)))
    app.run()
    if failures := [*app.exception, *app.error]:
        raise AWError(f"Step {number} of the tour could not be drawn. {failures[0].value}")
    sheet: Sheet = app.session_state["sheet"]
    if not sheet.sliders:
        sheet.numbers = {f"number_{i}": (m.label, m.value) for i, m in enumerate(app.main.metric)}
    texts = [text.value for text in app.main.markdown if step.point not in text.value]
    sheet.remarks = [text for text in texts if _SENTENCE.search(text)]
    return sheet


def _header(number: int, live: bool, before: str | None, after: str | None) -> str:
    step = tour.STEPS[number - 1]
    ways = ((before, "prev", "Previous"), (INDEX, "index", "Index"), (after, "next", "Next"))
    anchors = "".join(f'<a href="{to}" rel="{rel}">{word}</a>' for to, rel, word in ways if to)
    task = f" **{step.on_slide}**" if live else ""
    return (
        f'<h1><span class="green">{number} of {len(tour.STEPS)}</span>&ensp;{escape(step.title)}'
        f"</h1><nav>{anchors}</nav><p>{markup.inline(step.point + task)}</p>"
    )


def _index(numbers: Sequence[int]) -> str:
    entries = "".join(
        f'<li value="{n}"><a href="{_file_name(n)}">{escape(tour.STEPS[n - 1].title)}</a>'
        f"<p>{markup.inline(tour.STEPS[n - 1].point)}</p></li>"
        for n in numbers
    )
    return document.page(_TITLE, f'<div class="index"><h1>{_TITLE}</h1><ol>{entries}</ol></div>')
