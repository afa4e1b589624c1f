import threading

import pytest

from aw_core import AWError, threads


def test_results_come_in_order_although_the_first_task_ends_last(monkeypatch):
    monkeypatch.setattr(threads, "WORKERS", 2)
    waited = threading.Event()
    tasks = [lambda: waited.wait(60) and "first", lambda: "second"]
    assert list(threads.in_order(tasks, waiting=waited.set)) == ["first", "second"]


def test_the_number_of_threads_can_be_set(monkeypatch):
    monkeypatch.setenv("AW_THREADS", " 7 ")
    assert threads._workers() == 7


@pytest.mark.parametrize("text", ["0", "-1", "1.5", "many", "²", "99999"])
def test_a_number_of_threads_that_makes_no_sense_is_refused(monkeypatch, text):
    monkeypatch.setenv("AW_THREADS", text)
    with pytest.raises(AWError, match="AW_THREADS"):
        threads._workers()
