"""Taking results away."""

import csv
import json
import struct

import pytest
from playwright.sync_api import expect

from aw_core import SDE, aw_distance
from aw_ui.cli import main
from tests.support.browser import distance, load, settle


def test_a_chart_downloads_as_csv_svg_and_png(page, server):
    page.emulate_media(color_scheme="dark")
    load(page, server.url)

    def download(button):
        with page.expect_download() as started:
            button.first.click()
        return started.value.path().read_bytes()

    text = download(page.get_by_role("button", name="CSV")).decode("utf-8-sig")
    (point,) = (row for row in csv.DictReader(text.splitlines()) if row["series"] == "Perturbed")
    assert float(point["y"]) == pytest.approx(float(distance(page).inner_text()), rel=0.005)

    record = json.loads(download(page.get_by_role("button", name="Settings")))
    again = aw_distance(
        SDE(**record["reference"]), SDE(**record["perturbed"]), **record["simulation"]
    )
    assert again.distance == pytest.approx(float(point["y"]), rel=1e-9)
    assert record["link"].startswith(server.url)

    camera = page.locator('.modebar-btn[data-title^="Download"]')
    drawing = download(camera).decode()
    assert drawing.startswith("<svg")
    page.get_by_role("button", name="Share").click()
    page.get_by_text("PNG", exact=True).click()
    page.keyboard.press("Escape")
    settle(page)
    assert struct.unpack(">4s12xII", download(camera)[:24]) == (b"\x89PNG", 1920, 1260)

    page.goto("about:blank")
    page.set_content(drawing)
    expect(page.locator("svg > rect").first).to_have_css("fill", "rgb(255, 255, 255)")
    expect(page.locator(".xtick text").first).to_have_css("fill", "rgb(0, 0, 0)")


def test_an_exported_figure_opens_offline(page, tmp_path):
    main(["figures", "--out", str(tmp_path)])
    page.context.set_offline(True)
    page.goto((tmp_path / "figure_5.html").as_uri())
    expect(page.locator(".js-plotly-plot .cartesianlayer")).to_have_count(2)
    assert page.locator(".js-line").count() >= 6
