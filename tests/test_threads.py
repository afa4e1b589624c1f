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


def test_overlapping_tasks_run_while_the_next_are_made_and_keep_their_order():
    began = threading.Event()

    def tasks():
        yield lambda _: began.set() or "first"
        assert began.wait(60)
        yield lambda _: "second"

    assert threads.overlapping(tasks(), lambda: None) == ["first", "second"]


def test_an_overlapping_task_stops_when_its_caller_does():
    began, ended = threading.Event(), threading.Event()

    def endless(look):
        began.set()
        try:
            while not ended.wait(0.001):
                look()
        finally:
            ended.set()

    def give_up():
        began.wait(60)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        threads.overlapping([endless], give_up)
    assert ended.wait(60)
