"""Run the benchmarks that are named, or all of them."""

import importlib
import platform
import sys

from aw_core.threads import WORKERS

NAMES = [
    "kernel",
    "scaling",
    "implicit",
    "steps",
    "formulas",
    "accuracy",
    "intervals",
    "barriers",
    "jumps",
    "decisions",
    "sweep",
    "worst",
    "control",
    "costs",
    "couplings",
    "samples",
    "fitting",
    "radius",
    "reading",
    "exact",
    "drag",
    "slider",
    "importing",
    "startup",
    "first_visits",
    "classroom",
]

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from {', '.join(NAMES)}.")
print(f"{platform.machine()}, {WORKERS} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or NAMES:
    module = importlib.import_module(f"benchmarks.{name}")
    print(f"\n## {name}: {(module.__doc__ or '').splitlines()[0]}\n", flush=True)
    module.main()
