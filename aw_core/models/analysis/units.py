"""The length over which a formula changes, so that no search needs a constant of its own."""

import math
import statistics
from functools import lru_cache

from aw_core.models.expression import Call, Expr

_LOG_LARGEST = 690.0


@lru_cache(maxsize=1024)
def unit(expr: Expr) -> float:
    """A length in x that follows the unit in which a canonical formula is written.

    It is the median of the lengths at which two terms balance or a function's argument is 1. A
    formula without any, such as a power of x, looks the same at every scale, and gets 1.
    """
    lengths: list[float] = []

    def leading(node: Expr) -> tuple[float, float]:
        """log c and the power n, where the node is about c·xⁿ."""
        if not isinstance(node, Call):
            size = math.log(abs(node)) if isinstance(node, float) and node else 0.0
            return size, float(node == "x")
        terms = [leading(arg) for arg in node.args if arg != 0.0] or [(0.0, 0.0)]
        (c, n), (d, m), last = terms[0], terms[-1], node.args[-1]
        match node.op:
            case "*":
                return c + d, n + m
            case "^" if isinstance(last, float):
                return c * last, n * last
            case "+" | "min" | "max" | "abs":
                if n != m:
                    lengths.append((c - d) / (m - n))
                return max(terms, key=lambda term: term[::-1])
        if n and node.op not in ("sign", ">", ">="):
            lengths.append(-c / n)
        return 0.0, 0.0

    leading(expr)
    usable = [length for length in lengths if abs(length) < _LOG_LARGEST]
    return math.exp(statistics.median(usable)) if usable else 1.0
