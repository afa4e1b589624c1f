import sys
import threading
import time

from _plotly_utils import basevalidators

import aw_ui.widgets.charts  # noqa: F401


def test_plotly_never_gets_a_half_imported_module(tmp_path, monkeypatch):
    (tmp_path / "slow_module.py").write_text("import time\ntime.sleep(0.3)\nwhole = True\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert basevalidators.get_module("slow_module", should_load=False) is None
    threading.Thread(target=__import__, args=["slow_module"]).start()
    while "slow_module" not in sys.modules:
        time.sleep(0.001)
    assert basevalidators.get_module("slow_module", should_load=False).whole
