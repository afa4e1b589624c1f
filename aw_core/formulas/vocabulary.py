"""The words of the formula language: functions, shorthands, states and parameters' names."""

import difflib
import math
import re
from collections.abc import Callable, Iterable

from aw_core.formulas.expression import Call, Expr, substitute
from aw_core.formulas.operations import OPERATIONS

RECIPROCALS = {
    "sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh",
}  # fmt: skip
FUNCTIONS = {
    spelling: op
    for op, operation in OPERATIONS.items()
    if op.isidentifier() and op != "neg"
    for spelling in (op, *operation.spellings)
} | {name: name for name in RECIPROCALS}
"""Every way to spell a function, and the function that it means."""


def _op(op: str, *args: Expr) -> Expr:
    return Call(op, args)


def root(u: Expr, degree: float) -> Expr:
    """The real root, which for an odd degree has the sign of u."""
    exponent = _op("/", 1.0, degree)
    if degree % 2 == 1:
        return _op("*", _op("sign", u), _op("^", _op("abs", u), exponent))
    return _op("sqrt", u) if degree == 2 else _op("^", u, exponent)


def power(base: Expr, exponent: Expr) -> Expr:
    """base^exponent, with a power of Euler's number as exp."""
    return _op("exp", exponent) if base == math.e else _op("^", base, exponent)


def _step(u: Expr, at_zero: Expr = 1.0) -> Expr:
    value = substitute(at_zero, {})
    if value in (0.0, 1.0):
        return _op(">=" if value else ">", u, 0.0)
    on_the_step = _op("*", _op(">=", u, 0.0), _op("<=", u, 0.0))
    return _op("+", _op(">", u, 0.0), _op("*", at_zero, on_the_step))


def _where(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    return _op("+", _op("*", condition, then), _op("*", _op("-", 1.0, condition), otherwise))


SHORTHANDS: dict[str, tuple[tuple[int, ...], Callable[..., Expr]]] = {
    "cbrt": ((1,), lambda u: root(u, 3.0)),
    "H": ((1,), _step),
    "heaviside": ((1, 2), _step),
    "Heaviside": ((1, 2), _step),
    "log2": ((1,), lambda u: _op("/", _op("log", u), _op("log", 2.0))),
    "log10": ((1,), lambda u: _op("/", _op("log", u), _op("log", 10.0))),
    "log1p": ((1,), lambda u: _op("log", _op("+", 1.0, u))),
    "expm1": ((1,), lambda u: _op("-", _op("exp", u), 1.0)),
    "square": ((1,), lambda u: _op("^", u, 2.0)),
    "fabs": ((1,), lambda u: _op("abs", u)),
    "absolute": ((1,), lambda u: _op("abs", u)),
    "pow": ((2,), power),
    "power": ((2,), power),
    "minimum": ((2,), lambda u, v: _op("min", u, v)),
    "maximum": ((2,), lambda u, v: _op("max", u, v)),
    "clip": ((3,), lambda u, low, high: _op("min", _op("max", u, low), high)),
    "where": ((3,), _where),
}
"""Functions that are written out in others: how many arguments each may take, and its tree.

Their names are not reserved: a parameter that is declared under one keeps it.
"""


_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
LETTERS = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))
"""Greek letters by name."""

_SPELLINGS = str.maketrans(
    {letter: name for name, letter in LETTERS.items()}
    | {"µ": "mu", "ϵ": "epsilon", "ϑ": "theta", "ϕ": "phi", "ϰ": "kappa", "ϱ": "rho"}
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
)

STATE_NAMES = frozenset({"x", "X", "x_t", "X_t", "Xₜ", "xₜ"})
SECOND_STATE_NAMES = frozenset({"y", "Y", "y_t", "Y_t", "Yₜ", "yₜ"})
"""They name a state only in a cost. Elsewhere they are free for parameters."""
RESERVED = STATE_NAMES | {"t", "pi", "π"} | FUNCTIONS.keys()
DIFFERENTIALS = ("dt", "dW")

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NOT_IN_NAMES = SUPERSCRIPTS + "½¼¾"
NAME = re.compile(rf"[^\W\d_{_NOT_IN_NAMES}][^\W{_NOT_IN_NAMES}]*")

_ALIKE = 0.75
"""The share of letters that a misspelling has in common with its word: one in four may be off."""


def spelled_out(name: str) -> str:
    """`κ₁` as `kappa1`: two names with one spelling are the same parameter."""
    return name.translate(_SPELLINGS)


def closest_word(name: str, others: Iterable[str] = ()) -> str | None:
    """The function, or the one of `others`, of which `name` is likely a misspelling."""
    words = [*others, *FUNCTIONS, *SHORTHANDS]
    return next(iter(difflib.get_close_matches(name.lower(), words, n=1, cutoff=_ALIKE)), None)


def symbol(name: str) -> str:
    """`kappa` as `κ`, for labels."""
    return LETTERS.get(name, name)
