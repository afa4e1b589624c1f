"""A sheet as one HTML file, which holds Plotly, the slider and its frames."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from importlib.resources import files
from typing import Any

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from aw_core import __version__
from aw_core.formats import in_full
from aw_core.formulas import latex
from aw_core.models.sde import SDE, START, label, written
from aw_ui.settings.scenario import Scenario
from aw_ui.slides import markup
from aw_ui.widgets import frontend
from aw_ui.widgets.charts import chart_key
from aw_ui.widgets.sheet import Chart, Sheet
from aw_ui.widgets.slider import dial, frames

_MOST_BYTES = 1_700_000
"""For the charts and all their frames. The rest of 2 MB is for the words and the scripts."""
_MOST_SECONDS = 6.0
"""Of work on all frames. More than in the app, since no exact page follows a release here."""
_STRIP_PIXELS = 200
"""A chart lower than this is a strip, which keeps its height and takes a row of its own."""
_MOST_IN_A_ROW, _BEFORE_THE_FOLD = 3, 2
"""A slide has room for one row of charts. Of more, it shows the leading pair and folds the rest."""
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
_ROLES = (
    ("mu", ":blue[**Reference**]", "X"),
    ("nu", ":orange[**Perturbed**]", r"\bar X"),
)
_OWNERS = {"reference": "Reference: ", "other": "Perturbed: "}


def live_figure(sheet: Sheet, name: str) -> str:
    """One of a sheet's charts, with the sliders that move it."""
    alone = replace(sheet, charts={name: sheet.charts[name]})
    return slide(alone, name, f"<h1>{escape(name)}</h1>")


def slide(sheet: Sheet, title: str, header: str) -> str:
    """All of a sheet, under a header in HTML."""
    figures = to_json_plotly({chart_key(n): _figure(chart) for n, chart in sheet.charts.items()})
    sliders = _sliders(sheet, _MOST_BYTES - len(figures))
    content = f'{{"figures":{figures},"sliders":{json.dumps(sliders, separators=(",", ":"))}}}'
    # Without a "<", no text can end the script that holds it.
    content = content.replace("<", r"\u003c")
    player = frontend.INTERNALS + dial.source("reel.js") + dial.source("slider.js")
    return page(
        title,
        f"<header>{header}</header>"
        f'<section class="facts">{_numbers(sheet)}{_equations(sheet)}</section>'
        f"{_controls(sliders)}{_charts(sheet.charts)}"
        f'<aside class="opening">{"".join(map(markup.block, sheet.remarks))}</aside>'
        f"<footer>{_settings(sheet)} <span id='method'></span></footer>"
        f'<script type="application/json" id="content">{content}</script>'
        f"<script>{get_plotlyjs()}</script>"
        f'<script type="module">{player}{_source("player.js")}</script>',
    )


def page(title: str, body: str) -> str:
    """A document in the app's colours, which the browser forbids to fetch anything."""
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<title>{escape(title)}</title><link rel="icon" href="data:,">'
        f"<style>{dial.source('slider.css')}{_source('slide.css')}</style></head>"
        f"<body>{body}</body></html>\n"
    )


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _figure(chart: Chart) -> dict[str, Any]:
    """Without a theme and a height, which the player takes from its window."""
    parts = chart.figure.to_dict()
    layout = {k: v for k, v in parts["layout"].items() if k not in ("template", "height")}
    return {"data": parts["data"], "layout": layout, "live": chart.live}


def _charts(charts: Mapping[str, Chart]) -> str:
    strips, others = "", []
    for name, (figure, caption, _) in charts.items():
        # A chart that is alone has its name for a title.
        lead = f"<strong>{escape(name)}.</strong> " if len(charts) > 1 and caption != name else ""
        inside = (
            f'<div class="chart" id="{chart_key(name)}" role="img" aria-label="{escape(name)}">'
            f'</div><figcaption class="opening">{lead}{markup.inline(caption)}</figcaption>'
        )
        if (height := figure.layout.height or _STRIP_PIXELS) < _STRIP_PIXELS:
            strips += f'<figure class="strip" style="--height: {height}px">{inside}</figure>'
        else:
            others.append(f"<figure>{inside}</figure>")
    if len(others) <= _MOST_IN_A_ROW:
        return f"{strips}<main>{''.join(others)}</main>"
    shown, folded = others[:_BEFORE_THE_FOLD], others[_BEFORE_THE_FOLD:]
    return (
        f"{strips}<main>{''.join(shown)}</main><details>"
        f"<summary>{len(folded)} more charts</summary><div>{''.join(folded)}</div></details>"
    )


def _numbers(sheet: Sheet) -> str:
    return "".join(
        f'<div>{markup.inline(title)}<output id="{key}">{escape(text)}</output></div>'
        for key, (title, text) in sheet.numbers.items()
    )


def _models(sheet: Sheet, scenario: Scenario) -> dict[str, SDE]:
    used = _ROLES[: sheet.tab.models_in(scenario)]
    return {role: getattr(scenario, role) for role, _, _ in used}


def _values(role: str, model: SDE) -> list[tuple[str, str, float]]:
    """The key, the name and the value of each parameter, and of the start."""
    values = {**model.params, START: model.x0}
    return [(f"{role}_{i}", name, value) for i, (name, value) in enumerate(values.items())]


def _equations(sheet: Sheet) -> str:
    shown, models = [], _models(sheet, sheet.scenario)
    for role, title, process in _ROLES[: len(models)]:
        values = ", ".join(
            f'{escape(label(name))}&nbsp;=&nbsp;<span id="{key}">{in_full(value)}</span>'
            for key, name, value in _values(role, models[role])
        )
        terms = latex.differential(*written(models[role]), process)
        equation = markup.mathml(rf"\mathrm{{d}}{process}_t = {terms}")
        shown.append(f'<div class="model">{markup.inline(title)}&ensp;{values}{equation}</div>')
    return "".join(shown)


def _settings(sheet: Sheet) -> str:
    scenario = sheet.scenario
    simulated = f", T = {in_full(scenario.T)}" if sheet.tab.models_in(scenario) else ""
    return f"AW Explorer {__version__}, seed {scenario.seed}{simulated}."


def _controls(sliders: Sequence[dict[str, Any]]) -> str:
    if not sliders:
        return ""
    options = "".join(f"<option>{escape(one['title'])}</option>" for one in sliders)
    hidden = " hidden" if len(sliders) == 1 else ""
    return (
        f'<section id="controls">{dial.source("slider.html")}'
        f'<select aria-label="Which slider to move"{hidden}>{options}</select></section>'
        '<p id="warning" class="red" role="status"></p>'
    )


def _sliders(sheet: Sheet, room: int) -> list[dict[str, Any]]:
    """Each slider that moves one of the charts, with its frames. The page's main one is first."""
    # A slider that a page draws twice counts once.
    distinct: dict[tuple[str, str], tuple[dial.Dial, frames.Painter]] = {}
    for one, painter in sheet.sliders:
        distinct.setdefault((one.label, one.tone), (one, painter))
    ordered = sorted(distinct.values(), key=lambda pair: not pair[0].play)
    charts, found = set(map(chart_key, sheet.charts)), []
    for index, (one, painter) in enumerate(ordered):
        # The first has two shares, of the time and of the room that is left.
        shares = 1 if index else 2
        seconds = _MOST_SECONDS * shares / (len(ordered) + 1)
        size = room * shares // (len(ordered) - index - 1 + shares)
        reel = _reel(sheet, one, painter, size, seconds)
        if any(name.split()[0] in charts for frame in reel for name in frame["parts"] or ()):
            room -= len(json.dumps(reel))
            owner = "" if one.signed else _OWNERS.get(one.tone, "")
            found.append({"title": owner + one.label, "dial": dial.shown(one), "frames": reel})
    return found


def _reel(
    sheet: Sheet, one: dial.Dial, painter: frames.Painter, room: int, seconds: float
) -> list[dict[str, Any]]:
    """The frames that fit, with no chart but the sheet's, and with the models' values."""
    wanted = {*map(chart_key, sheet.charts), *sheet.numbers, frames.WARNING}
    reel: list[dict[str, Any]] = []
    for value, parts, took in frames.in_turn(one, painter, sheet.scenario):
        kept = None
        if parts is not None:
            kept = {n: json.loads(part) for n, part in parts.items() if n.split()[0] in wanted}
            for role, model in _models(sheet, one.slid(sheet.scenario, value)).items():
                kept |= {f"{key} parameter": v for key, _, v in _values(role, model)}
        room -= len(json.dumps(kept))
        seconds -= took
        if len(reel) >= frames.LEAST_FRAMES and min(room, seconds) < 0:
            break
        reel.append({"value": value, "parts": kept})
    return reel
