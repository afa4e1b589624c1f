"""Paper figures: do the published figures come out?"""

from functools import partial

from aw_ui.paper_figures import view
from aw_ui.settings import pages
from aw_ui.widgets import layout

layout.start_page(
    pages.PAPER_FIGURES,
    "Do the published figures come out?",
    "The five figures of Hitz and Robinson ([arXiv:2403.09941](https://arxiv.org/abs/2403.09941)), "
    "computed here and now. Try Figures 4 and 5, which show the published points too.",
)

layout.tabs({tab: partial(view.show, number) for number, tab in pages.FIGURES.items()})

layout.mathematics()
