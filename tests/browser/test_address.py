"""The browser's Back and Forward, and the map's radius under the hand."""

from playwright.sync_api import expect

from benchmarks.gestures import grip
from tests.support.browser import settle, visit


def test_back_and_forward_bring_the_settings_that_the_address_shows(browser, server):
    page = visit(browser, f"{server.url}/?ref.k=1&v=2")
    push = page.get_by_role("slider", name="Push, k", exact=True)
    page.get_by_role("link", name="Couplings").click()
    settle(page)
    push.press("ArrowLeft")
    expect(page).to_have_url(f"{server.url}/couplings?ref.k=0.95&v=2")

    for move, path, value in ((page.go_back, "", "1"), (page.go_forward, "couplings", "0.95")):
        move()
        settle(page)
        expect(push).to_have_value(value)
        expect(page).to_have_url(f"{server.url}/{path}?ref.k={value}&v=2")
    push.press("ArrowLeft")
    expect(page).to_have_url(f"{server.url}/couplings?ref.k=0.9&v=2")


def test_the_ball_on_the_map_grows_while_the_radius_is_held(browser, server):
    page = visit(browser, f"{server.url}/model_uncertainty?paths=64&steps=64&tab=1&v=2")
    radius = "document.querySelector('.js-plotly-plot').data[2].contours.value"
    before, move = page.evaluate(radius), grip(page, "Radius")
    page.mouse.down()
    move(0.9)
    page.wait_for_function(f"{radius} > {2 * before}")
