"""A process that opens the pages that the server asks for, and answers with what it computed."""

import os
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import BinaryIO

_NICENESS = 10
"""Any other process gets nine tenths of a core that they share, and yet this one never starves."""
_PATIENCE = 600
"""Seconds for one page, on a computer that is busy with other work."""


def main(app: str) -> None:
    """Answer each request on the standard input, which closes when the server ends in any way."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    # The replies keep the standard output for themselves.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    worker = ThreadPoolExecutor(1)
    try:
        while True:
            worker.submit(_answer, replies, app, *pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # An orderly exit would wait for the compiler.


def _answer(replies: BinaryIO, app: str, script: str, query: dict[str, str]) -> None:
    try:
        results = _visit(app, script, query)
    except Exception:  # The page is then as slow at its first visit as it would be without us.
        results = pickle.dumps([])
    pickle.dump((list(sys.modules), results), replies)
    replies.flush()


def _visit(app: str, script: str, query: dict[str, str]) -> bytes:
    """The new shared results, in one pickle, since one may be the very key of another."""
    from streamlit.testing.v1 import AppTest

    from aw_ui.widgets import cached

    known = {entry[:2] for entry in cached.shared()}
    page = AppTest.from_file(app, default_timeout=_PATIENCE).switch_page(script)
    page.query_params.update(query)
    page.run()
    return pickle.dumps([entry for entry in cached.shared() if entry[:2] not in known])


if __name__ == "__main__":
    main(sys.argv[1])
