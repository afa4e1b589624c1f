"""Make Plotly wait for a module that another thread is still importing.

Plotly takes pandas straight from `sys.modules`, where it stands half made for a moment. On a cold
server that fails the charts of most of a class. Importing pandas ahead would slow every start.
"""

import sys
from typing import Any

from _plotly_utils import optional_imports

_get_module = optional_imports.get_module


def _get_whole_module(name: str, should_load: bool = True) -> Any:
    # A real import waits for one that is under way.
    return _get_module(name, should_load or name in sys.modules)


def wait_for_whole_modules() -> None:
    """Replace Plotly's look-up, in each of its modules that has taken a copy."""
    for name, module in sys.modules.copy().items():
        of_plotly = name.partition(".")[0] in ("plotly", "_plotly_utils")
        if of_plotly and vars(module).get("get_module") is _get_module:
            vars(module)["get_module"] = _get_whole_module
