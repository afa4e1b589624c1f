"""Why adapted? What does the plain distance miss, and which pairing is best?"""

from aw_ui.settings import pages
from aw_ui.why_adapted import own_processes, view
from aw_ui.widgets import layout

layout.start_page(
    pages.WHY_ADAPTED,
    "What does the plain distance miss, and which pairing is best?",
    "To compare two random processes, pair up their paths as cheaply as you can. The *adapted* "
    "distance allows only pairings that never look ahead.",
)

layout.tabs(
    {
        pages.INFORMATION: view.information,
        pages.COUNTEREXAMPLE: view.counterexample,
        pages.OWN_PROCESSES: own_processes.show,
    }
)

layout.mathematics()
