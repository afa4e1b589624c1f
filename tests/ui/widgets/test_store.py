import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from aw_core import AWError
from aw_ui.widgets.store import Store

USERS = 6


class MovedOnError(Exception):
    pass


def move_on(_share):
    raise MovedOnError


class Crowd:
    """Users who ask at once. The first computation goes on only when all others wait for it."""

    def __init__(self, finish):
        self.calls, self.finish, self.waiting = 0, finish, set()
        self.all_wait = threading.Event()
        self.store = Store(self.compute, 4)

    def compute(self, x, progress):
        self.calls += 1
        assert self.all_wait.wait(30)
        return self.finish(x, progress)

    def progress(self, share):
        if share == 1 and self.calls == 1:
            raise MovedOnError
        self.waiting.add(threading.get_ident())
        if len(self.waiting) >= USERS - 1:
            self.all_wait.set()

    def ask(self):
        with ThreadPoolExecutor(USERS) as users:
            asked = [users.submit(self.store.get, (3,), self.progress) for _ in range(USERS)]
        return [answer.exception() or answer.result() for answer in asked]


def test_identical_requests_are_computed_once():
    crowd = Crowd(lambda x, progress: x * x)
    assert (crowd.ask(), crowd.calls) == ([9] * USERS, 1)


def test_a_waiter_takes_over_from_a_user_who_moves_on():
    crowd = Crowd(lambda x, progress: progress(1) or x * x)
    assert (crowd.ask().count(9), crowd.calls) == (USERS - 1, 2)


def test_a_refusal_reaches_all_and_is_not_kept():
    def refuse(x, progress):
        raise AWError("No.")

    crowd = Crowd(refuse)
    assert ([str(answer) for answer in crowd.ask()], crowd.calls) == (["No."] * USERS, 1)
    with pytest.raises(KeyError):
        crowd.store.recall((3,))


def test_a_waiter_can_leave_without_stopping_the_work():
    started, left = threading.Event(), threading.Event()
    store = Store(lambda progress: started.set() or left.wait(30), 4)
    with ThreadPoolExecutor(1) as user:
        first = user.submit(store.get, (), None)
        started.wait(30)
        with pytest.raises(MovedOnError):
            store.get((), move_on)
        left.set()
    assert first.result() is True


def test_the_result_unused_for_longest_is_dropped():
    store = Store(lambda x: -x, 2)
    store.get((1,), None), store.get((2,), None), store.recall((1,)), store.get((3,), None)
    assert (store.recall((1,)), store.recall((3,))) == (-1, -3)
    with pytest.raises(KeyError):
        store.recall((2,))
