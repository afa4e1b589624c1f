"""The time of `import aw_core` in a new process, beside the last release."""

from benchmarks.release import ROOT, checkout, tree
from benchmarks.timing import header, row

_TURNS = 9  # Load only adds time, so the least of several turns is the cleanest.


def main() -> None:
    folders = {"The last release": checkout(), "Now": ROOT}
    times: dict[str, list[float]] = {name: [] for name in folders}
    for _ in range(_TURNS):
        for name, folder in folders.items():
            with tree(folder) as process:
                times[name].append(process.timed("__import__('aw_core') and None")[0])
    header("Tree", "Import, s", "Ratio")
    for name, taken in times.items():
        row(name, min(taken), min(taken) / min(times["The last release"]))
