"""A file goes from the browser to a fit, and its words stay text."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.support.browser import load, press, settle

NAME = "<b>a</b> www.a.example $x$"


def test_an_upload_is_fitted_and_kept_across_pages(page, server):
    values = np.random.default_rng(0).normal(size=150).cumsum().round(3) - 1
    rows = "".join(f"{1850 + year},{value}\n" for year, value in enumerate(values))
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": f"year,{NAME}\n{rows}".encode()}
    load(page, f"{server.url}/your_data")
    assert page.locator(".st-key-menu").evaluate("menu => menu.scrollWidth <= menu.clientWidth")
    expect(page.locator(".st-key-radius")).to_be_in_viewport(ratio=0.99)

    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_text("150 values")).to_be_visible()
    settle(page)
    expect(page.locator(".ytitle").first).to_have_text(NAME)
    assert not page.locator("a[href*='a.example']").count()

    page.get_by_role("button", name="Use as the reference").click()
    page.get_by_role("button", name="Its confidence region").click()
    expect(page.locator(".legend").get_by_text("95% region")).to_be_visible()
    assert "fit=149" in page.url
    assert "mine" not in page.url
    page.get_by_role("link", name="Your data").click()
    expect(page.get_by_text("150 values")).to_be_visible()


def test_one_of_many_series_is_found_and_picked_from_its_chart(page, server):
    values = np.random.default_rng(0).normal(size=(40, 266)).cumsum(axis=0).round(2) - 9
    names = [*(f"Country {number}" for number in range(265)), NAME]
    text = pd.DataFrame(values, pd.Index(range(1980, 2020), name="Year"), names).to_csv()
    load(page, f"{server.url}/your_data")
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_placeholder("Search 266 series").fill("$X")
    gallery = page.locator("[class*=st-key-gallery_]")
    expect(gallery.locator("[role=grid]")).to_have_attribute("aria-rowcount", "2")
    settle(page)
    gallery.click(position={"x": 500, "y": 52})
    expect(page.locator(".ytitle").first).to_have_text(NAME)
    expect(page.locator(".st-key-radius")).to_be_in_viewport(ratio=0.99)
    assert not page.locator("a[href*='a.example']").count()
    page.get_by_role("button", name="All series").click()
    expect(page.get_by_placeholder("Search 266 series")).to_be_visible()


def test_uploaded_paths_are_compared_and_can_be_flipped(page, server):
    rows = np.random.default_rng(0).normal(size=(60, 8)).cumsum(axis=1).round(3)
    text = "\n".join(",".join(map(str, row)) for row in rows)
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": text.encode()}
    load(page, f"{server.url}/your_data?tab=1&v=2")
    page.locator("input[type=file]").set_input_files(file)
    page.get_by_text("60 paths of 8 times").click()
    settle(page)
    page.get_by_role("combobox", name="Each path is").click()
    page.get_by_role("option", name="A column").click()
    expect(page.get_by_text("First file: 8 paths of 60 times")).to_be_visible()
    assert "mine" not in page.url

    press(page, "Integral", "radio")
    page.get_by_role("link", name="Why adapted?").click()
    expect(page.get_by_role("tab", name="The counterexample")).to_be_visible()
    page.get_by_role("link", name="Your data").click()
    expect(page.locator(".st-key-radius")).to_be_visible()
    page.get_by_role("tab", name="Sample paths").click()
    expect(page.get_by_text("First file: 8 paths of 60 times")).to_be_visible()
    expect(page.get_by_role("radio", name="Integral")).to_be_checked()
    page.get_by_role("button", name="Remove mine.csv").click()
    expect(page.get_by_text("4,000 paths").first).to_be_visible()
