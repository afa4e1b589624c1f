"""Take the README's picture."""

import io
from pathlib import Path
from typing import Any

from PIL import Image

from benchmarks.gestures import grip
from tests.support.browser import chromium, serving, visit

FOLDER = Path(__file__).with_name("images")


def film_a_drag(page: Any) -> None:
    """Hold the perturbation's slider, and move it down and back."""
    move, pictures = grip(page, "Change in"), []
    page.locator('[data-frames="all"]').wait_for()
    page.mouse.down()
    for share in range(28, 4, -2):
        move(share / 32)
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        pictures.append(picture.quantize(128, Image.Quantize.FASTOCTREE))
    loop = pictures[1:] + pictures[-2:0:-1]
    pictures[0].save(
        FOLDER / "explore.gif", save_all=True, append_images=loop, duration=130, loop=0
    )


with serving() as server, chromium() as browser:
    film_a_drag(visit(browser, server.url))
