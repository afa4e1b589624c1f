"""What each operator and function is. A new function is one more entry in `OPERATIONS`.

The parser, NumPy, the derivative, the guards, LaTeX, the analysis and the kernel all read this
table, and tests/formulas/test_operations.py checks that they agree on every entry. A function
that jumps or has a kink goes into `vocabulary.SHORTHANDS` instead, written with sign, abs, min,
max or a comparison, so that the analysis and the solvers can find the place.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np


class Restriction(NamedTuple):
    """Says that an operation is not defined for every value of one of its arguments."""

    inside: float
    """A value at which it is defined and smooth. A guard that is off puts this in."""
    remedy: str
    """What to write instead, when a path leaves the domain. {u} stands for the argument."""
    allows_positive: bool = False
    """Whether every positive value is in the domain."""
    argument: int = 0


@dataclass(frozen=True)
class Operation:
    """An operator or a function of u, or of u and v.

    It must pass NaN on, so that a formula cannot hide having left its domain.
    """

    numpy: Callable[..., Any]
    """Its values on arrays."""
    derivative: str
    """A formula in u and v, their derivatives du and dv, and the operation's own value f."""
    kernel: str = ""
    """Python that Numba compiles, on the numbers {u} and {v}. By default, `math`'s function of the
    same name. It may use `math`, and the functions of `kernel/vector_math.py`."""
    latex: str = ""
    """LaTeX around {u} and {v}. By default, the name and a bracket."""
    arguments: int = 1
    spellings: tuple[str, ...] = ()
    """Its other names."""
    restriction: Restriction | None = None

    # The analysis has rules of its own for `intervals.BASIC`. About any other operation it shows
    # nothing, unless the entry has one of the next two fields.
    rewritten: str = ""
    """The same function, as a formula in other operations."""
    increasing: bool = False
    """Finite, smooth and increasing on the whole line. `numpy` gives its limits at ±∞."""

    jumps: bool = False
    kinked: bool = False

    def __call__(self, *args: Any) -> Any:
        return self.numpy(*args)


def filled(template: str, u: str, v: str = "") -> str:
    """A template with text for {u} and {v}. Other braces stay, since LaTeX is full of them."""
    return u.join(part.replace("{v}", v) for part in template.split("{u}"))


def _operator(sign: str, numpy: Callable[..., Any], derivative: str, **more: Any) -> Operation:
    return Operation(numpy, derivative, f"{{u}} {sign} {{v}}", arguments=2, **more)


def _comparison(sign: str, latex: str, numpy: Callable[..., Any], rewritten: str = "") -> Operation:
    return Operation(
        numpy,
        "0",
        kernel="1.0 if {u} " + sign + " {v} else (0.0 if {u} == {u} and {v} == {v} else math.nan)",
        latex=r"\mathbf{1}_{\{{u} " + latex + r" {v}\}}",
        arguments=2,
        rewritten=rewritten,
        jumps=True,
    )


OPERATIONS: dict[str, Operation] = {
    "+": _operator("+", np.add, "du + dv"),
    "-": _operator("-", np.subtract, "du - dv", rewritten="u + (-1)*v"),
    "*": _operator("*", np.multiply, "du*v + u*dv"),
    "/": _operator(
        "/",
        np.divide,
        "(du - f*dv)/v",
        rewritten="u*v^-1",
        restriction=Restriction(
            1.0,
            "A division by {u} needs {u} ≠ 0. "
            "Write (abs({u}) > 0)/{u}, or start away from the pole",
            allows_positive=True,
            argument=1,
        ),
    ),
    "^": Operation(
        np.power,
        "v*u^(v - 1)*du + f*log(u)*dv",
        kernel="power({u}, {v})",
        arguments=2,
        restriction=Restriction(
            1.0,
            "A power of {u} needs {u} > 0. Write abs({u}) or max({u}, 0) for its base",
            allows_positive=True,
        ),
    ),
    "neg": Operation(np.negative, "(-1)*du", kernel="-{u}", rewritten="(-1)*u"),
    ">": _comparison(">", ">", lambda u, v: np.heaviside(u - v, 0.0)),
    ">=": _comparison(">=", r"\ge", lambda u, v: np.heaviside(u - v, 1.0)),
    "<": _comparison("<", "<", lambda u, v: np.heaviside(v - u, 0.0), rewritten="v > u"),
    "<=": _comparison("<=", r"\le", lambda u, v: np.heaviside(v - u, 1.0), rewritten="v >= u"),
    "min": Operation(
        np.minimum,
        "(u <= v)*du + (u > v)*dv",
        kernel="{u} if ({u} < {v}) | ({u} != {u}) else {v}",
        arguments=2,
        kinked=True,
    ),
    "max": Operation(
        np.maximum,
        "(u >= v)*du + (u < v)*dv",
        kernel="{u} if ({u} > {v}) | ({u} != {u}) else {v}",
        arguments=2,
        kinked=True,
    ),
    "sign": Operation(
        np.sign,
        "0",
        kernel="1.0 if {u} > 0 else (-1.0 if {u} < 0 else {u})",
        spellings=("sgn",),
        jumps=True,
    ),
    "abs": Operation(
        np.abs, "sign(u)*du", kernel="abs({u})", latex=r"\left|{u}\right|", kinked=True
    ),
    "sqrt": Operation(
        np.sqrt,
        "0.5/sqrt(u)*du",
        rewritten="u^0.5",
        restriction=Restriction(
            1.0,
            "sqrt({u}) needs {u} ≥ 0. Write sqrt(max({u}, 0)) or sqrt(abs({u}))",
            allows_positive=True,
        ),
    ),
    "exp": Operation(np.exp, "exp(u)*du", kernel="exp({u})", increasing=True),
    "log": Operation(
        np.log,
        "1/u*du",
        kernel="log({u})",
        spellings=("ln",),
        restriction=Restriction(
            1.0,
            "log({u}) needs {u} > 0. Write ({u} > 0)*log({u}) or log(abs({u}))",
            allows_positive=True,
        ),
    ),
    "sin": Operation(np.sin, "cos(u)*du"),
    "cos": Operation(np.cos, "-sin(u)*du"),
    "tan": Operation(np.tan, "cos(u)^-2*du", rewritten="sin(u)/cos(u)"),
    "asin": Operation(
        np.arcsin,
        "(1 - u^2)^-0.5*du",
        spellings=("arcsin",),
        rewritten="2*atan(u/(1 + sqrt(1 - u^2)))",
        restriction=Restriction(0.5, "asin({u}) needs |{u}| ≤ 1. Write asin(max(-1, min({u}, 1)))"),
    ),
    "acos": Operation(
        np.arccos,
        "-(1 - u^2)^-0.5*du",
        spellings=("arccos",),
        rewritten="pi/2 - asin(u)",
        restriction=Restriction(0.5, "acos({u}) needs |{u}| ≤ 1. Write acos(max(-1, min({u}, 1)))"),
    ),
    "atan": Operation(np.arctan, "(1 + u^2)^-1*du", spellings=("arctan",), increasing=True),
    "sinh": Operation(np.sinh, "cosh(u)*du", rewritten="0.5*(exp(u) - exp(-u))"),
    "cosh": Operation(np.cosh, "sinh(u)*du", rewritten="0.5*(exp(u) + exp(-u))"),
    "tanh": Operation(np.tanh, "cosh(u)^-2*du", increasing=True),
    "asinh": Operation(np.arcsinh, "(1 + u^2)^-0.5*du", spellings=("arcsinh",), increasing=True),
    "acosh": Operation(
        np.arccosh,
        "(u^2 - 1)^-0.5*du",
        spellings=("arccosh",),
        rewritten="log(u + sqrt(u^2 - 1))",
        restriction=Restriction(2.0, "acosh({u}) needs {u} ≥ 1. Write acosh(max({u}, 1))"),
    ),
    "atanh": Operation(
        np.arctanh,
        "(1 - u^2)^-1*du",
        spellings=("arctanh",),
        rewritten="0.5*log((1 + u)/(1 - u))",
        restriction=Restriction(0.5, "atanh({u}) needs |{u}| < 1. Write (abs({u}) < 1)*atanh({u})"),
    ),
}
