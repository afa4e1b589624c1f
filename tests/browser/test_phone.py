"""The app on a phone, under a finger."""

import pytest
from playwright.sync_api import expect

from aw_ui.settings import links
from aw_ui.settings.scenario import Scenario
from tests.support.browser import distance, load, new_tab, settle


@pytest.fixture(scope="module")
def tab(browser):
    with new_tab(browser, has_touch=True, is_mobile=True) as tab:
        yield tab


def test_the_main_slider_stands_by_its_chart(page, server):
    page.set_viewport_size({"width": 390, "height": 800})
    load(page, server.url)
    slider = page.locator(".st-key-on_phone").get_by_role("slider")
    slider.evaluate("slider => slider.scrollIntoView({block: 'center'})")
    expect(page.locator(".js-plotly-plot").first).to_be_in_viewport(ratio=1)
    before = distance(page).inner_text()
    slider.tap(position={"x": 20, "y": 15})
    expect(distance(page)).not_to_have_text(before)


def test_a_swipe_over_a_chart_scrolls_and_a_tap_clicks(page, server):
    page.set_viewport_size({"width": 390, "height": 700})
    load(page, f"{server.url}/model_uncertainty?{links.write(Scenario(tab=1))}")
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
