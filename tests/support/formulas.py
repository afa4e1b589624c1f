"""Random formulas and scribbles. They are seeded, so a failure can be had again."""

import random

from hypothesis import strategies as st

from aw_core.formulas.operations import OPERATIONS
from aw_core.formulas.vocabulary import FUNCTIONS


def form_of(op):
    """How an operation is typed, with {} for each argument."""
    if not op.isidentifier():
        return f"({{}} {op} {{}})"
    return "(-{})" if op == "neg" else f"{op}({', '.join(['{}'] * OPERATIONS[op].arguments)})"


def formulas(leaves=("x", "x", "t")):
    """A Hypothesis strategy for well-formed formulas."""
    binary = [op for op in OPERATIONS if op in FUNCTIONS and OPERATIONS[op].arguments == 2]
    unary = [name for name, op in FUNCTIONS.items() if op not in binary]
    return st.recursive(
        st.sampled_from(["0", "1", "2", "0.5", "3", "1.25", "1e-3", "40"])
        | st.sampled_from(leaves),
        lambda inner: st.one_of(
            st.builds(
                "({}) {} ({})".format, inner, st.sampled_from([*"+-*/<>", ">=", "<="]), inner
            ),
            st.builds("{}({}, {})".format, st.sampled_from(binary), inner, inner),
            st.builds(
                "({})^{}".format, inner, st.sampled_from(["2", "3", "0.5", "-1", "0.3", "x"])
            ),
            st.builds("{}({})".format, st.sampled_from(unary), inner),
            st.builds("-({})".format, inner),
        ),
        max_leaves=6,
    )


_FRAGMENTS = [
    *"xXtk()[]{}|+-*/^<>=,.e012 _\\$'\"²−·≥σ√\u00a0\n",
    *("**", "sin", "max", "log(", "1e999", "X_t", "X_{t-", "[t-1]", "1_", "np.", "H", "cbrt", "𝑥"),
    *(r"\frac", r"\sqrt", r"\sin", r"\left", r"\right", r"\kappa", "S", "dt", "dW"),
]


def _scribble(rng):
    # Short ones are often readable, and so reach further into the code.
    length = rng.randint(0, rng.choice([3, 6, 16]))
    share_of_any_character = rng.choice([0, 0, 0.2, 1])
    return "".join(
        chr(rng.randrange(rng.choice([0x80, 0x800, 0xD800])))
        if rng.random() < share_of_any_character
        else rng.choice(_FRAGMENTS)
        for _ in range(length)
    )


SCRIBBLES = tuple(dict.fromkeys(_scribble(random.Random(seed)) for seed in range(2200)))
"""Whatever a hand on a keyboard might produce. A loop over them is far quicker than Hypothesis."""
scribbles = st.sampled_from(SCRIBBLES)
