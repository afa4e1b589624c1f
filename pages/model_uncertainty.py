"""Model uncertainty: which parameters matter, and how wrong can my decision be?"""

from aw_ui.model_uncertainty import decision_view, view, worst_view
from aw_ui.settings import pages
from aw_ui.widgets import layout

layout.start_page(
    pages.MODEL_UNCERTAINTY,
    "Which parameters matter, and how wrong can my decision be?",
    "No model is exactly right. The distance puts all its errors on one scale, and bounds what "
    "they can cost.",
)

layout.tabs(
    {
        pages.RANKING: view.ranking_tab,
        pages.NEARBY_MODELS: view.map_tab,
        pages.DECISION: decision_view.show,
        pages.WORST_MODEL: worst_view.show,
    }
)

layout.mathematics()
