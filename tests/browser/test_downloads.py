"""Taking results away."""

import csv

import pytest
from playwright.sync_api import expect

from aw_ui.cli import main
from tests.support.browser import distance, settle, visit


def test_a_chart_downloads_as_csv_svg_and_png(browser, server):
    page = visit(browser, server.url)

    def download(button):
        with page.expect_download() as started:
            button.first.click()
        return started.value.path().read_bytes()

    text = download(page.get_by_role("button", name="CSV")).decode("utf-8-sig")
    (point,) = (row for row in csv.DictReader(text.splitlines()) if row["series"] == "Perturbed")
    assert float(point["y"]) == pytest.approx(float(distance(page).inner_text()), abs=1e-4)

    camera = page.locator('.modebar-btn[data-title^="Download"]')
    assert download(camera).startswith(b"<svg")
    page.get_by_role("button", name="Share").click()
    page.get_by_text("PNG", exact=True).click()
    page.keyboard.press("Escape")
    settle(page)
    assert download(camera).startswith(b"\x89PNG")


def test_an_exported_figure_opens_offline(browser, tmp_path):
    main(["figures", "--out", str(tmp_path)])
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "figure_5.html").as_uri())
    expect(page.locator(".js-plotly-plot .cartesianlayer")).to_have_count(2)
    assert page.locator(".js-line").count() >= 6
