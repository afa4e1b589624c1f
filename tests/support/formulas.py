"""Hypothesis strategies for formulas."""

from hypothesis import strategies as st

from aw_core.formulas.vocabulary import FUNCTIONS

numbers = st.sampled_from(["0", "1", "2", "0.5", "3", "1.25", "1e-3", "40"])


def formulas(leaves=("x", "x", "t"), functions=tuple(FUNCTIONS)):
    """Well-formed formulas."""
    return st.recursive(
        numbers | st.sampled_from(leaves),
        lambda inner: st.one_of(
            st.builds(
                "({}) {} ({})".format, inner, st.sampled_from([*"+-*/<>", ">=", "<="]), inner
            ),
            st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner),
            st.builds(
                "({})^{}".format, inner, st.sampled_from(["2", "3", "0.5", "-1", "0.3", "x"])
            ),
            st.builds(
                "{}({})".format,
                st.sampled_from([f for f in functions if f not in ("min", "max")]),
                inner,
            ),
            st.builds("-({})".format, inner),
        ),
        max_leaves=6,
    )


_FRAGMENTS = [
    *"xXtk()[]{}|+-*/^<>=,.e012 _\\$'\"²−·≥σ√\u00a0\n",
    "**",
    "sin",
    "max",
    "1e999",
    *[
        r"X_t",
        r"\frac",
        r"\sqrt",
        r"\sin",
        r"\left",
        r"\right",
        r"\kappa",
        r"1_",
        r"np.",
        r"H",
        r"cbrt",
        r"𝑥",
        r"S",
        r"dt",
        r"dW",
    ],
]
scribbles = st.text(max_size=30) | st.lists(st.sampled_from(_FRAGMENTS), max_size=16).map("".join)
"""Whatever a hand on a keyboard might produce."""
