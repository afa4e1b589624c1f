"""One Chromium, one tab and one address serve all these tests.

A new tab or a new port compiles Streamlit's and Plotly's scripts afresh, which takes longer than
most tests. Each load of a page is a new session all the same.
"""

import os
from contextlib import ExitStack

import pytest

from tests.support.browser import DESKTOP, chromium, find_chromium, free_port, new_tab, serving


class SharedServer(ExitStack):
    """The app on one port. It starts when its address is first asked for."""

    def __init__(self):
        super().__init__()
        self.port, self.running = free_port(), None

    def start_cold(self, *arguments, **options):
        """Put a new server, as `serving` starts it, in the place of the one that runs."""
        self.stop()
        self.running = self.enter_context(serving(*arguments, **options, port=self.port))

    def stop(self):
        self.running = None
        self.close()

    @property
    def url(self):
        if not self.running:
            self.start_cold()
        return self.running.url


@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        reason = "no Chromium was found: install it, or name one in the variable CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def server():
    with SharedServer() as server:
        yield server


@pytest.fixture(scope="package")
def tab(browser):
    tab = new_tab(browser)
    # Without a graphics card, every frame of a spinner is drawn by the processor.
    tab.add_init_script(
        """const still = new CSSStyleSheet();
        still.replaceSync("*, ::before, ::after { animation-iteration-count: 1 !important }");
        document.adoptedStyleSheets.push(still);"""
    )
    return tab


@pytest.fixture
def page(tab):
    """The shared tab: blank, with no history and nothing stored."""
    yield tab
    tab.mouse.up()
    tools = tab.context.new_cdp_session(tab)
    tab.evaluate("() => { if (origin != 'null') { localStorage.clear(); sessionStorage.clear() } }")
    tab.goto("about:blank")
    tools.send("Page.resetNavigationHistory")
    tools.detach()
    tab.set_viewport_size(DESKTOP)
    tab.emulate_media(color_scheme="light")
    tab.context.set_offline(False)
