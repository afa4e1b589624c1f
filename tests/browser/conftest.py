import os

import pytest

from tests.support.browser import chromium, find_chromium, serving


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        reason = "no Chromium was found: install it, or name one in the variable CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def server(browser):
    with serving() as server:
        yield server


@pytest.fixture(autouse=True)
def _close_pages(browser):
    yield
    for context in browser.contexts:
        context.close()
