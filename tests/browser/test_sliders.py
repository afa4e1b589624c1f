"""Sliders under a mouse and a keyboard."""

import pytest
from playwright.sync_api import expect

from aw_core import SDE, aw_distance
from benchmarks.gestures import grip
from tests.support.browser import distance, load, settle

SHAPES = """() => [...document.querySelectorAll('.cartesianlayer path, .shapelayer path')].map(
    path => path.getAttribute('d')).join()"""
RANGES = """() => [...document.querySelectorAll('.js-plotly-plot')].map(
    chart => [chart._fullLayout.xaxis.range, chart._fullLayout.yaxis.range])"""


def hold(page, label, share):
    """Drag a slider without letting go, and wait for its preview."""
    before, move = page.evaluate(SHAPES), grip(page, label)
    page.mouse.down()
    move(share)
    expect(page.locator("body")).to_have_attribute("data-preview", "Preview")
    assert page.evaluate(SHAPES) != before


def let_go(page):
    page.mouse.up()
    expect(page.locator("body[data-preview]")).to_have_count(0)
    settle(page)


def value(page, label):
    return float(page.get_by_role("slider", name=label, exact=True).input_value())


def type_into(page, name, text):
    page.get_by_role("textbox", name=name).fill(text)
    page.keyboard.press("Enter")
    settle(page)


def test_explore_follows_the_hand_and_ends_on_the_library_s_value(page, server):
    load(page, server.url)
    for label, share in (("Change in k", 0.95), ("Push, k", 0.3)):
        ranges, before = page.evaluate(RANGES), distance(page).inner_text()
        hold(page, label, share)
        assert distance(page).inner_text().startswith("≈")
        assert page.evaluate(RANGES) == ranges
        let_go(page)
        k = value(page, "Push, k")
        mu, nu = (SDE(f"{v}*sign(x)", "1") for v in (k, k + value(page, "Change in k")))
        exact = aw_distance(mu, nu, steps=256, paths=2048).distance
        assert float(distance(page).inner_text()) == pytest.approx(exact, abs=6e-4)
        assert distance(page).inner_text() != before


def test_a_hand_at_rest_has_its_page_prepared_but_changes_nothing(page, server):
    with page.expect_websocket() as connection:
        load(page, server.url)
    address = page.url
    with connection.value.expect_event("framesent", lambda message: b'"slid"' in message):
        hold(page, "Push, k", 0.3)
    settle(page)
    assert page.url == address
    assert distance(page).inner_text().startswith("≈")
    let_go(page)
    assert page.url != address


def test_typing_clicking_playing_and_zooming(page, server):
    load(page, server.url)
    type_into(page, "Type a value for Push, k", "0.123")
    assert value(page, "Push, k") == 0.123
    type_into(page, "Upper end of Noise, σ", "7")
    expect(page.get_by_role("slider", name="Noise, σ")).to_have_attribute("max", "7")
    type_into(page, "Upper end of Noise, σ", "-7")
    expect(page.locator('[data-testid="stSidebar"]').get_by_role("alert")).to_be_visible()

    curve, paths = (area.bounding_box() for area in page.locator(".nsewdrag").all())
    before = page.url
    page.mouse.click(curve["x"] + curve["width"] / 4, curve["y"] + 30)
    expect(page).not_to_have_url(before)
    settle(page)
    low, high = page.evaluate(RANGES)[0][0]
    assert value(page, "Change in k") == pytest.approx(low + (high - low) / 4, abs=0.06)

    page.mouse.move(paths["x"] + 50, paths["y"] + 30)
    page.mouse.down()
    page.mouse.move(paths["x"] + 200, paths["y"] + 120, steps=3)
    page.mouse.up()
    settle(page)
    zoomed, before = page.evaluate(RANGES)[1], distance(page).inner_text()
    page.get_by_role("button", name="Play").click()
    expect(page.locator("body")).to_have_attribute("data-preview", "Preview")
    page.wait_for_timeout(300)
    page.get_by_role("button", name="Pause").click()
    let_go(page)
    assert distance(page).inner_text() != before
    assert page.evaluate(RANGES)[1] == zoomed


def test_a_refusal_that_travels_with_a_request_for_frames_is_shown(page, server):
    load(page, server.url)
    # In one task of the browser, so that Streamlit sends both in one message.
    page.get_by_role("textbox", name="Upper end of Noise, σ").evaluate(
        "box => { box.focus(); box.value = '-7'; box.blur(); }"
    )
    expect(page.locator('[data-testid="stSidebar"]').get_by_role("alert")).to_be_visible()
    hold(page, "Noise, σ", 0.9)


@pytest.mark.parametrize(
    ("address", "label"),
    [
        ("why_adapted", "Size of the hint"),
        ("why_adapted?v=2&tab=1", "Gap at step 1"),
        ("couplings", "Correlation of the two noises"),
        ("couplings?v=2&tab=2&cost=capped", "Time of the map"),
        ("transformations", "Share of G"),
        ("transformations?v=2&tab=2", "Weight, α"),
        ("model_uncertainty?v=2&tab=3", "Radius r"),
    ],
)
def test_other_pages_follow_the_hand(page, server, address, label):
    load(page, f"{server.url}/{address}")
    hold(page, label, 0.15)
    let_go(page)


def test_the_ball_on_the_map_grows_while_the_radius_is_held(page, server):
    load(page, f"{server.url}/model_uncertainty?v=2&tab=1")
    radius = "document.querySelector('.js-plotly-plot').data[2].contours.value"
    before = page.evaluate(radius)
    hold(page, "Radius", 0.9)
    page.wait_for_function(f"{radius} > {2 * before}")
    let_go(page)
