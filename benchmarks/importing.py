"""The processor time of `import aw_core` in a new process, beside the last release."""

from operator import truediv
from pathlib import Path
from statistics import median

from benchmarks.release import ROOT, checkout, tree
from benchmarks.timing import header, row

_TURNS = 31  # Neighbouring turns meet the same load, so the median of their ratios is steady.


def main() -> None:
    folders = {"The last release": checkout(), "Now": ROOT}
    for statement in ("import aw_core", "from aw_core import *"):
        _compare(statement, folders)


def _compare(statement: str, folders: dict[str, Path]) -> None:
    work = f"from time import thread_time; start = thread_time(); {statement}"
    times: dict[str, list[float]] = {name: [] for name in folders}
    for _ in range(_TURNS):
        for name, folder in folders.items():
            # Both keep their bytecode from the first turn on, as an installed package does.
            with tree(folder, PYTHONDONTWRITEBYTECODE="") as process:
                times[name].append(process.timed("thread_time() - start", work)[1])
    header(statement, "Seconds", "Ratio")
    for name, taken in times.items():
        row(name, median(taken), median(map(truediv, taken, times["The last release"])))
