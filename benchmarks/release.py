"""Time the same work in this tree and in the last release, which take turns."""

import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

RELEASE = "7c96ee8"
ROOT = Path(__file__).parents[1]

_SERVE = """
import pickle, sys, time
requests, replies, scope = sys.stdin.buffer, sys.stdout.buffer, {}
sys.stdout = sys.stderr
while requests.peek():
    setup, expression = pickle.load(requests)
    exec(setup, scope)
    start = time.perf_counter()
    value = eval(expression, scope)
    pickle.dump((time.perf_counter() - start, value), replies)
    replies.flush()
"""


def checkout(commit: str = RELEASE) -> Path:
    """A folder with the files of a commit. It is kept, and with it the compiled kernel."""
    folder = Path(tempfile.gettempdir()) / f"aw-explorer-{commit}"
    if not folder.exists():
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            sys.exit(f"This benchmark needs the commit {commit}. Use a full clone.")
        with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
    return folder


class Tree:
    """A Python process that imports `aw_core` from one folder."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin
        assert process.stdout
        self._requests, self._replies = process.stdin, process.stdout

    def timed(self, expression: str, setup: str = "") -> tuple[float, Any]:
        """The seconds that an expression takes, and its value. Names from `setup` are kept."""
        pickle.dump((setup, expression), self._requests)
        self._requests.flush()
        seconds, value = pickle.load(self._replies)
        return seconds, value


@contextmanager
def tree(folder: Path, **variables: str) -> Iterator[Tree]:
    """A process in `folder`, with some more environment variables."""
    with subprocess.Popen(
        [sys.executable, "-c", _SERVE],
        cwd=folder,
        env=os.environ | variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as process:
        yield Tree(process)


@contextmanager
def both(**variables: str) -> Iterator[tuple[Tree, Tree]]:
    """The release, and this tree."""
    with tree(checkout(), **variables) as released, tree(ROOT, **variables) as ours:
        yield released, ours
