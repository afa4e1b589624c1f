"""The tour on a projector of 1280 × 720, and the frame around its pages."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from aw_ui.settings.pages import PAGES
from aw_ui.settings.tour import STEPS
from tests.support.browser import settle

RESULTS = {
    "Low with low can lose": ".st-key-score_monotone, .st-key-score_crossed",
    "A jump in the drift": ".st-key-distance, .st-key-refine",
    "The price of a wrong model": "p:has-text('bounds their gap')",
    "From data to a radius": ".st-key-radius",
    "The same values, different futures": ".st-key-gap",
    "The worst model within a distance": ".st-key-worst_ends",
}


@pytest.fixture
def asked(page):
    """The addresses that the page asks for."""
    urls = []

    def note(request):
        urls.append(request.url)

    page.on("request", note)
    page.on("websocket", note)
    yield urls
    page.remove_listener("request", note)
    page.remove_listener("websocket", note)


def test_every_step_fits_the_screen_and_no_page_asks_another_host(page, server, asked):
    places = set()

    def arrived(title):
        expect(page).to_have_title(f"{title} · AW Explorer")
        settle(page)
        places.add(round(page.get_by_role("link", name="Paper figures").bounding_box()["x"]))
        # A browser without a window does not fetch the page's icon.
        asked.append(page.locator('link[rel~="icon"]').evaluate("link => link.href"))

    page.goto(server.url)
    arrived("Explore")
    page.get_by_role("button", name="Tour").click()
    page.get_by_role("button", name=STEPS[0].title).click()
    for step in STEPS:
        expect(page.locator("h1")).to_contain_text(step.title)
        arrived(step.page)
        results = page.locator(RESULTS.get(step.title, ".st-key-tour_step"))
        expect(results.first).to_be_visible()
        for part in (*results.all(), page.locator(".js-plotly-plot").first, page.locator("h1")):
            expect(part).to_be_in_viewport(ratio=0.99, timeout=5000)
        page.get_by_role("button", name="Finish" if step is STEPS[-1] else "Next").click()
    for title in sorted(PAGES.keys() - {step.page for step in STEPS}):
        page.get_by_role("link", name=title).click()
        arrived(title)

    assert len(places) == 1
    hosts = {urlsplit(url).netloc for url in asked if not url.startswith(("data:", "blob:"))}
    assert hosts == {urlsplit(server.url).netloc}
