"""Transformations: how do G and Zvonkin's map tame an irregular drift?"""

from aw_ui.settings import pages
from aw_ui.transformations import view
from aw_ui.widgets import layout

layout.start_page(
    pages.TRANSFORMATIONS,
    "How do G and Zvonkin's map tame an irregular drift?",
    "A jump in the drift breaks the usual theory. Seen through the right increasing map, the same "
    "process has no jump.",
)

layout.tabs(
    {
        pages.CLOSING_THE_JUMP: view.closing_the_jump,
        pages.ALONG_A_PATH: view.along_a_path,
        pages.SHAPE_OF_G: view.shape_of_g,
        pages.ZVONKINS_MAP: view.zvonkins_map,
    }
)

layout.mathematics()
