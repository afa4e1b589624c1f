"""What all tests share: seeded examples, and a process that spends its time on them."""

import gc
import os
import sys

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Each core has a worker already, and BLAS's idle threads spin. This must precede NumPy's import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Containers often forbid bytecode, and then every server and subprocess compiles all the source.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

# Numba and Plotly make millions of lasting objects, which the collector would keep visiting.
gc.set_threshold(50_000, 20, 20)
