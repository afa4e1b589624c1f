"""Taking results away."""

import csv
import json
import struct

import pytest
from playwright.sync_api import expect

from aw_core import SDE, aw_distance
from aw_ui.cli import main
from aw_ui.settings import links
from aw_ui.settings.scenario import Scenario
from tests.support.browser import distance, settle, visit


def test_a_chart_downloads_as_csv_svg_and_png(browser, server):
    page = visit(browser, server.url, color_scheme="dark")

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
    paper = browser.new_page()
    paper.set_content(drawing)
    expect(paper.locator("svg > rect").first).to_have_css("fill", "rgb(255, 255, 255)")
    expect(paper.locator(".xtick text").first).to_have_css("fill", "rgb(0, 0, 0)")
    page.get_by_role("button", name="Share").click()
    page.get_by_text("PNG", exact=True).click()
    page.keyboard.press("Escape")
    settle(page)
    assert struct.unpack(">4s12xII", download(camera)[:24]) == (b"\x89PNG", 1920, 1260)


def test_on_a_phone_a_swipe_over_a_chart_scrolls_and_a_tap_clicks(browser, server):
    address = f"{server.url}/model_uncertainty?{links.write(Scenario(tab=1))}"
    page = visit(browser, address, 390, 700, has_touch=True, is_mobile=True)
    area, picked = page.locator(".nsewdrag"), page.get_by_text("at a distance of about")
    area.evaluate("area => area.scrollIntoView({block: 'center'})")
    before, box = picked.inner_text(), area.bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] / 6, box["y"] + box["height"] / 6)
    expect(picked).not_to_have_text(before, timeout=20_000)
    settle(page)

    ranges = "() => document.querySelector('.js-plotly-plot')._fullLayout.yaxis.range"
    before, box = page.evaluate(ranges), area.bounding_box()
    finger = page.context.new_cdp_session(page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 6, "touchEnd"]):
        at = [{"x": box["x"] + 50, "y": box["y"] + 40 + 20 * step}] * (kind != "touchEnd")
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": at})
    settle(page)
    assert area.bounding_box()["y"] > box["y"] + 50
    assert page.evaluate(ranges) == before


def test_an_exported_figure_opens_offline(browser, tmp_path):
    main(["figures", "--out", str(tmp_path)])
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "figure_5.html").as_uri())
    expect(page.locator(".js-plotly-plot .cartesianlayer")).to_have_count(2)
    assert page.locator(".js-line").count() >= 6
