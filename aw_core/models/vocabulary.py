"""The words of the formula language."""

import re

from aw_core.models.expression import OPERATIONS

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

RECIPROCALS = {
    "sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh",
}  # fmt: skip
FUNCTIONS = (
    {name: name for name in [*OPERATIONS, *RECIPROCALS] if name.isalpha() and name != "neg"}
    | {"ln": "log", "sgn": "sign"}
    | {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
)
"""Every way to spell a function, and the function that it means."""

STATE_NAMES = frozenset({"x", "X", "x_t", "X_t", "Xₜ", "xₜ"})
SECOND_STATE_NAMES = frozenset({"y", "Y", "y_t", "Y_t", "Yₜ", "yₜ"})
"""They name a state only in a cost. Elsewhere they are free for parameters."""
RESERVED = STATE_NAMES | {"t", "pi", "π"} | FUNCTIONS.keys()
DIFFERENTIALS = ("dt", "dW")

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NOT_IN_NAMES = SUPERSCRIPTS + "½¼¾"
NAME = re.compile(rf"[^\W\d_{_NOT_IN_NAMES}][^\W{_NOT_IN_NAMES}]*")


def spelled_out(name: str) -> str:
    """`κ₁` as `kappa1`: two names with one spelling are the same parameter."""
    return name.translate(_SPELLINGS)


def symbol(name: str) -> str:
    """`kappa` as `κ`, for labels."""
    return LETTERS.get(name, name)
