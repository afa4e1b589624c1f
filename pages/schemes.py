"""Schemes: which scheme converges, how fast, and which one blows up?"""

from aw_ui.schemes import view
from aw_ui.settings import pages
from aw_ui.widgets import layout

layout.start_page(
    pages.SCHEMES,
    "Which scheme converges, how fast, and which one blows up?",
    "A scheme simulates an SDE in steps of size h. A sound one nears the true path as h shrinks.",
)

layout.tabs(
    {
        pages.CONVERGENCE: view.convergence,
        pages.BLOWING_UP: view.blowing_up,
        pages.KEEPING_ORDER: view.keeping_order,
    }
)

layout.mathematics()
