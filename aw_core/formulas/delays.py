"""Refuse the state at another time, as in X_{t-1}, which would otherwise be read as a product."""

import re
from collections.abc import Collection

from aw_core.errors import FormulaError

_SIGN = r"\s*(?P<sign>[-+−–])\s*"
_IN_SUBSCRIPT = re.compile(
    r"(?P<name>\\?[^\W\d_][^\W_]*)"
    rf"(?:_(?:(?P<brace>\{{)|\()\s*[tnki]{_SIGN}(?(brace)(?:[^{{}}]|\{{[^{{}}]*\}})*\}}|[^()]*\))"
    r"|ₜ[₋₊]\w*)"
)
_CONDITION = re.compile(r"[<>≤≥⩽⩾]|\\[lg][et]")
"""Marks a subscript as an indicator's."""

_LAG = r"(?![xX]\b|[xX]_t)(?:[0-9.]+|\\?\w+(?:\s\w)?)"
SHIFTED_TIME = re.compile(rf"(?:\\left)?(?P<bracket>[(\[])\s*t{_SIGN}{_LAG}\s*(?:\\right)?[)\]]")
"""(t - 1) or [t + h]."""

_REASON = (
    "{} is a value at another time, but an SDE knows only the present: it has no delays and no "
    "discrete steps. Write the present value, as in X_t"
)


def refuse_subscripts(text: str, declared: Collection[str]) -> None:
    """Refuse X_{t-1}, whatever its letter."""
    ending_in_underscore = tuple(name for name in declared if name.endswith("_"))
    for found in _IN_SUBSCRIPT.finditer(text):
        is_parameter = f"{found['name']}_".endswith(ending_in_underscore)
        if not is_parameter and not _CONDITION.search(found[0]):
            raise FormulaError(f"{_REASON.format(found[0])}.", text, found.start())


def refuse_arguments(text: str, state: str, *, usual_factor: bool = False) -> None:
    """Refuse X[t ± 1], X(t - 1) and an array's X[t] or X[-1], where X is `state`.

    X(t + 1) stays a product, and so does x(t - 1) for a letter that is a `usual_factor` before a
    bracket. Neither does in a text that writes the state as X(t).
    """
    letter = re.escape(state)
    if found := re.search(rf"(?<![A-Za-z_\\]){letter}\[\s*(?:t|-\d+)\s*\]", text):
        reason = f"{found[0]} picks from an array, but the state is one number. Write {state}."
        raise FormulaError(reason, text, found.start())
    as_function = re.search(rf"(?<![A-Za-ce-z]){letter}(?:\\left)?\(t(?:\\right)?\)", text)
    for found in re.finditer(rf"(?<![A-Za-z_\\]){letter}{SHIFTED_TIME.pattern}", text):
        earlier = found["sign"] != "+"
        if as_function or found["bracket"] == "[" or (earlier and not usual_factor):
            reason = f"{_REASON.format(found[0])}, or put * before the bracket for a product."
            raise FormulaError(reason, text, found.start())
