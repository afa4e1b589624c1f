import pickle
import sys
import threading

import pytest

from aw_ui.settings import pages
from aw_ui.settings.scenario import Scenario
from aw_ui.warm_up import background
from aw_ui.widgets import cached
from aw_ui.widgets.store import Store
from tests.support.app import assert_sound, charts_of, open_page


def visit_to(tab):
    return tab.page, Scenario().changed(tab=tab.number)


def test_every_tab_is_visited():
    opened = {page.open_tab(scenario) for page, scenario in background.first_visits()}
    assert opened == set(pages.TABS)


def test_a_tab_that_was_visited_computes_nothing_and_shows_the_same(monkeypatch):
    # The keys of Your data are objects that equal only themselves.
    visits = [visit_to(tab) for tab in (pages.VERDICT, pages.TIME_SERIES, pages.SAMPLE_PATHS)]
    unaided = [charts_of(open_page(page.title, scenario)) for page, scenario in visits]
    monkeypatch.setattr(cached, "_stores", {})
    background.warm_up(iter(visits))

    monkeypatch.setattr(Store, "_compute", lambda *_: 1 / 0)
    for (page, scenario), charts in zip(visits, unaided, strict=True):
        app = open_page(page.title, scenario)
        assert_sound(app)
        assert charts_of(app) == charts


def test_a_visitor_ends_with_the_server_even_in_the_middle_of_a_page():
    with background._visitor() as visitor:
        pickle.dump((pages.SCHEMES.script, {}), visitor.stdin)
        visitor.stdin.close()
        assert visitor.stdout.read() == b""
    assert visitor.returncode == 0


def test_a_visitor_that_cannot_start_does_no_harm(monkeypatch, tmp_path):
    monkeypatch.setattr(cached, "_stores", {})
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    background.warm_up(iter([visit_to(pages.VERDICT)]))
    assert not cached.shared()


@pytest.fixture
def started(monkeypatch):
    """The queues of visits that visitors would have been given."""
    queues = []
    monkeypatch.setattr(background, "_started", threading.Lock())
    monkeypatch.setattr(background, "_in_background", queues.append)
    monkeypatch.delenv("AW_WARM_UP", raising=False)
    return queues


def test_it_starts_once(started):
    background.start()
    background.start()
    assert len(started) == 1


def test_it_starts_neither_in_a_test_of_a_page_nor_when_switched_off(started, monkeypatch):
    open_page(pages.EXPLORE.title, Scenario())
    monkeypatch.setenv("AW_WARM_UP", "0")
    background.start()
    assert not started
