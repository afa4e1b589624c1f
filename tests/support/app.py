"""Run a page without a browser, and look for what no page may show."""

import base64
import json
import re
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import plotly.graph_objects as go
from streamlit import config
from streamlit.components.v2 import manifest_scanner
from streamlit.runtime.scriptrunner.script_cache import ScriptCache
from streamlit.testing.v1 import AppTest, app_test, local_script_runner

from aw_ui.settings import links
from aw_ui.settings.pages import PAGES
from aw_ui.widgets.slider.dial import after

ROOT = Path(__file__).parents[2]

# A server does these once. AppTest would do them for each page, and they take longer than the page.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)
app_test.ScriptCache = local_script_runner.ScriptCache = cache(ScriptCache)
_poll = local_script_runner.require_widgets_deltas


def _wait_for_script(runner, timeout):
    """AppTest looks every millisecond, and each look takes the interpreter from the script."""
    runner._script_thread.join(timeout)
    _poll(runner, 1)


local_script_runner.require_widgets_deltas = _wait_for_script


def parsed(query):
    return dict(parse_qsl(query, keep_blank_values=True))


def open_link(page, query):
    config.set_option("client.showErrorDetails", "full")
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
    app.switch_page(PAGES[page])
    app.query_params.update(parsed(query))
    return app.run()


def open_page(page, scenario):
    return open_link(page, links.write(scenario))


def scenario_of(app):
    return app.session_state["scenario"]


def text_of(app):
    kinds = ("markdown", "caption", "metric", "error", "warning", "info", "latex")
    return "\n".join(element.value for kind in kinds for element in getattr(app, kind))


def charts_of(app):
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


def numbers(array):
    """The values of an array in a chart, which Plotly may have packed."""
    if isinstance(array, dict):
        return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])
    return np.array([v for v in array if not isinstance(v, str)], dtype=float)


def assert_sound(app, *, refusals=()):
    """A result or an expected refusal; never a traceback, a NaN, or an empty or malformed chart.

    Each error message on the page must match one of the patterns in `refusals`.
    """
    assert not app.exception, "\n".join([app.exception[0].message, *app.exception[0].stack_trace])
    assert not re.findall(r".{0,40}\b(?:nan|inf)\b(?!_).{0,40}", text_of(app), re.IGNORECASE)
    for error in app.error:
        message = error.value.replace("\\", "")
        assert any(re.search(pattern, message) for pattern in refusals), f"Refused: {message}"
    charts = app.get("plotly_chart")
    assert charts or app.error or app.info
    for chart in charts:
        _assert_well_drawn(chart.proto.spec)


@cache
def _assert_well_drawn(spec):
    chart = json.loads(spec)
    # Plotly validates what it is given. Without a template it would copy in its large default.
    go.Figure(chart["data"], chart["layout"] | {"template": {"layout": {"autosize": True}}})
    values = np.concatenate([numbers(t[axis]) for t in chart["data"] for axis in "xy"])
    assert not np.isinf(values).any(), chart["layout"]["yaxis"]
    lengths = [numbers(t[_measured_axis(t)]) for t in chart["data"]]
    assert np.isfinite(np.concatenate(lengths)).any(), chart["layout"]["yaxis"]


def _measured_axis(trace):
    if "texttemplate" in trace and "z" in trace:
        return "z"
    return "x" if trace.get("orientation") == "h" else "y"


def dials_of(app):
    """The page's sliders, by key."""
    return app.session_state["dials"]


def gesture(app, key, **event):
    """Do to a slider what the browser reports: slid=…, typed=…, or low=… and high=…."""
    app.session_state["scenario"] = after(dials_of(app)[key], event, scenario_of(app))
    return app.run()
