"""Addresses: a link to a server that has just started, and the browser's Back and Forward."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from aw_ui.settings.pages import PAGES
from tests.support.browser import choose, distance, load, press, settle

CHART = '[data-testid="stPlotlyChart"]'


def address(title):
    return "" if title == "Explore" else Path(PAGES[title]).stem


@pytest.mark.parametrize("title", PAGES)
def test_a_page_by_its_own_address_on_a_cold_server(page, server, title):
    server.start_cold()
    load(page, f"{server.url}/{address(title)}")
    expect(page).to_have_title(f"{title} · AW Explorer")
    expect(page.locator(CHART).first).to_be_in_viewport(ratio=1)
    page.get_by_text("The mathematics").click()
    expect(page.locator('[data-testid="stExpanderDetails"] .katex').first).to_be_visible()
    expect(page.locator('.katex-error, [data-testid="stException"]')).to_have_count(0)
    assert "$" not in page.locator("body").inner_text()

    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function(
        """() => { const main = document.querySelector('[data-testid="stMain"]');
            return main.scrollWidth <= main.clientWidth && main.clientWidth > 380 }"""
    )


def test_a_typed_model_travels_to_other_pages_and_by_link_to_a_cold_server(page, server):
    load(page, server.url)
    choose(page, "Family of the reference model", "Type your own…")
    for label, formula in (("Drift b(t, x)", "2θ"), ("Diffusion σ(t, x)", "1")):
        page.get_by_role("textbox", name=label).fill(formula)
        page.keyboard.press("Enter")
        settle(page)
    change = float(page.get_by_role("slider", name="Change in θ").input_value())
    shown = distance(page).inner_text()
    assert float(shown) == pytest.approx(2 * abs(change) / 3**0.5, abs=1e-3)

    press(page, "Couplings", role="link")
    expect(page.get_by_role("textbox", name="Drift b(t, x)")).to_have_value("2θ")
    caption = page.get_by_text("No coupling, even one").inner_text()
    press(page, "Share")
    link = page.locator('[data-testid="stPopoverBody"] code').inner_text()
    assert link == page.url

    page.goto("about:blank")  # Or the open page would be the new server's first visitor.
    server.start_cold()
    load(page, link)
    expect(page.get_by_text("No coupling, even one")).to_have_text(caption)
    press(page, "Explore", role="link")
    expect(distance(page)).to_have_text(shown)


def test_back_and_forward_bring_the_settings_that_the_address_shows(page, server):
    load(page, f"{server.url}/?ref.k=1&v=2")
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


def test_a_run_that_waits_behind_another_still_reaches_the_browser(page, server):
    """The browser forgets a large message at the end of the third run that does not send it."""
    load(page, f"{server.url}/?ref.k=1&v=2")
    shown = distance(page).inner_text()
    visit = """k => {
        history.replaceState(history.state, "", `?ref.k=${k}&v=2&visit=${k}`);
        dispatchEvent(new PopStateEvent("popstate", { state: history.state }));
    }"""
    page.evaluate(visit, 2)
    settle(page)
    # Two requests are made at once, and the second leaves only when the test lets it.
    page.evaluate(
        """() => {
            const [send, held] = [WebSocket.prototype.send, []];
            WebSocket.prototype.send = function (message) { held.push([this, message.slice()]) };
            window.waiting = held;
            window.sendOne = () => {
                WebSocket.prototype.send = send;
                send.call(...held.shift());
            };
        }"""
    )
    for count, k in enumerate((3, 1), 1):
        page.evaluate(visit, k)
        page.wait_for_function(f"waiting.length == {count}")
    for k in (3, 1):
        page.evaluate("sendOne()")
        expect(page.get_by_role("slider", name="Push, k", exact=True)).to_have_value(str(k))
        settle(page)
    expect(distance(page)).to_have_text(shown)
