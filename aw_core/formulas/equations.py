"""Take a whole equation apart into the formulas of its drift and its diffusion."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from lark import Token

from aw_core.errors import FormulaError
from aw_core.formulas import delays
from aw_core.formulas.expression import Call, Expr, names
from aw_core.formulas.parser import parse_freely
from aw_core.formulas.tokens import (
    NESTING,
    OPERAND_ENDS,
    SPACING,
    check_length,
    span,
    tokenise,
    unstyled,
)
from aw_core.formulas.vocabulary import DIFFERENTIALS, LETTERS, NAME, spelled_out

_DECORATION = rf"\\(?:begin|end)\{{[a-z*]+\}}|\\\\|\\[\[\]()]|&|{SPACING}"
_UPRIGHT_D = r"(?:\\(?:mathrm|text|operatorname)\s*(?:\{\s*d\s*\}|d)|\{\\rm\s+d\}|\\dd?\b)\s*"
_AT_T = r"(?:_\{\s*t\s*\}|_t|ₜ|\s*(?:\\left)?\(t(?:\\right)?\)|t)"
_LETTER = r"\\?[^\W\d_ₜ]+?[0-9]*"
_LEFT = re.compile(
    rf"\s*(?P<fraction>\\[dt]?frac\s*\{{\s*)?d\s*(?P<state>{_LETTER}){_AT_T}?\s*"
    rf"(?P<relative>(?(fraction)\}}\s*\{{|/)\s*(?P=state){_AT_T}?\s*(?(fraction)\}}))?\s*="
)
_MARK = r"(?:\^(?:\{(?:[^{}]|\{\w\})*\}|\\mathbb\s*\{\w\}|[A-Za-z1-9*]))"
_DIFFERENTIAL = re.compile(
    r"(?:d|(?<![A-Za-z])d\s+)(?:t|(?P<noise>(?:[WBZwz]|\\(?:tilde|widetilde|hat)\s*\{?[WB]\}?)"
    rf"(?:_?[0-9])?{_MARK}?){_AT_T}?(?P<mark>{_MARK}?))(?!\w)"
)
_START = re.compile(
    rf"(?:[,;\n]|\bwith\b|\s)\s*(?P<state>{_LETTER})(?:_0|_\{{0\}}|₀|\(0\)|0)\s*=(?P<value>[^=]*)$"
)
_TIME_RANGE = re.compile(
    r"[,;]\s*(?:0\s*(?:<=?|≤|\\leq?)\s*t|t\s*(?:>=?|≥|∈|\\geq?|\\in))"
    r"(?:\[[^])]*[])]|[^,;()[])*(?=[,;]|$)"
)
"""A closing remark such as ", t ≥ 0"."""
_POWER_FIRST = re.compile(r"(?<=\w)(\^(?:\{[^{}]*\}|[0-9]))(_t|_\{t\})")
"""S^2_t, which is S_t^2."""
_EXAMPLE = "dX = k(1 - X) dt + 0.5 dW"


class Equation(NamedTuple):
    """The formulas in x and t, and the starting point if the equation gives one."""

    drift: str
    diffusion: str
    start: str | None


def is_equation(text: str) -> bool:
    """Whether a text is meant as a whole equation. It may still be unreadable."""
    plain = _undecorated(text, ())
    return bool(re.match(r"\s*(\\[dt]?frac\s*\{\s*)?d[^=<>]*=", plain))


def split_equation(text: str, declared: Collection[str] = ()) -> Equation:
    """Read dX = … dt + … dW, with any letter for the state."""
    check_length(text)
    text = _undecorated(text, declared).rstrip(" \t\r\n.,;")
    delays.refuse_subscripts(text, declared)
    left = _LEFT.match(text)
    if not left or (left["fraction"] and not left["relative"]):
        reason = f"An equation begins with the state's differential, as in {_EXAMPLE}."
        raise FormulaError(reason, text, 0)
    delays.refuse_arguments(text, left["state"])
    state = spelled_out(left["state"].lstrip("\\"))
    right, start = _TIME_RANGE.sub("", text[left.end() :]), None
    if (found := _START.search(right)) and spelled_out(found["state"].lstrip("\\")) == state:
        right, start = right[: found.start()].rstrip(" \t\r\n,;"), found["value"].strip()
    if circle := re.search(r"\\circ|∘", right):
        reason = "This is a Stratonovich equation. Add σσ′/2 to the drift, and drop the circle."
        raise FormulaError(reason, right, circle.start())

    right = _POWER_FIRST.sub(r"\2\1 ", _with_plain_differentials(right, declared))
    in_use = frozenset(declared) | set(DIFFERENTIALS)
    right = with_state(right.strip(), state, in_use | {state}, alone=True)
    tokens = tokenise(right, in_use)
    if right != "0" and _degree(parse_freely(right, in_use)) != 1:
        stray = (t for t in _terms(tokens) if not any(token in DIFFERENTIALS for token in t))
        reason = (
            f"Each term needs exactly one factor dt or dW. Put a sum in brackets, as in {_EXAMPLE}."
        )
        raise FormulaError(reason, right, span(next(stray, tokens)[0])[0])
    parts = [_unbracketed(_coefficient(right, tokens, d), in_use) for d in DIFFERENTIALS]
    if left["relative"]:
        parts = [
            part and (f"{part}*x" if NAME.fullmatch(part) else f"({part})*x") for part in parts
        ]
    return Equation(parts[0] or "0", parts[1] or "0", start)


def with_state(text: str, state: str, declared: Collection[str], *, alone: bool = False) -> str:
    """The formula with x for S, S_t and S(t), if `state` is S. With `alone`, x is not in use."""
    spelling = re.compile(rf"(?P<factor>[A-Za-z]*?){re.escape(state)}(?P<time>_t|ₜ|t)?")
    for token in reversed(tokenise(text, declared)):
        start, end = span(token)
        if token.type == "STATE" and alone and state not in ("x", "X"):
            reason = f"The state is {state}, and {token} cannot name anything else. Rename it."
            raise FormulaError(reason, text, start)
        found = spelling.fullmatch(spelled_out(token))
        if token.type not in ("NAME", "EULER") or not found or token in DIFFERENTIALS:
            continue
        factor = found["factor"]
        if spelled_out(token) != state and (token in declared or spelled_out(token) in LETTERS):
            continue
        if len(factor) > 1 and found["time"] in (None, "t") and factor not in {*declared, *LETTERS}:
            continue
        at_t = re.match(r"(?:\\left)?\(t(?:\\right)?\)", text[end:])
        before, after = text[:start], text[end + (at_t.end() if at_t else 0) :]
        if re.search(r"[A-Za-z0-9_]$", before):
            before += " "
        if factor:
            before += f"{factor} "
        text = f"{before}x {after}" if after[:1].isalnum() else f"{before}x{after}"
    return text


def _undecorated(text: str, declared: Collection[str]) -> str:
    return re.sub(_UPRIGHT_D, " d", re.sub(_DECORATION, " ", unstyled(text, declared)))


def _with_plain_differentials(text: str, declared: Collection[str]) -> str:
    """The text with the words dt and dW for every spelling of them."""
    protected = [m.span() for m in NAME.finditer(text) if m.group() in set(declared) - {"dt", "dW"}]
    noises = set()

    def plain(match: re.Match[str]) -> str:
        if any(start <= match.start() and match.end() <= end for start, end in protected):
            return match.group()
        if match["noise"]:
            noises.add(match["noise"] + match["mark"])
        if len(noises) > 1:
            reason = "A model has one Brownian motion. Join independent ones as sqrt(a^2 + b^2) dW."
            raise FormulaError(reason, text, match.start())
        return " dW " if match["noise"] else " dt "

    return re.sub(r"\s+", " ", _DIFFERENTIAL.sub(plain, text))


def _degree(expr: Expr) -> int | None:
    """How many differentials each term has as factors; None if that is not one number."""
    if set(DIFFERENTIALS).isdisjoint(names(expr)):
        return 0
    if not isinstance(expr, Call):
        return 1
    match expr.op, [_degree(arg) for arg in expr.args]:
        case ("+" | "-", [1, 1]) | ("neg", [1]) | ("*" | "/", [1, 0]) | ("*", [0, 1]):
            return 1
    return None


def _terms(tokens: Sequence[Token]) -> Iterator[Sequence[Token]]:
    """The terms of a sum, each with its sign."""
    depth = first = 0
    for index, token in enumerate(tokens):
        after_operand = index and tokens[index - 1].type in OPERAND_ENDS
        if token.type in ("PLUS", "MINUS") and after_operand and not depth:
            yield tokens[first:index]
            first = index
        depth += NESTING.get(token.type, 0)
    yield tokens[first:]


def _coefficient(text: str, tokens: Sequence[Token], differential: str) -> str:
    """The text of what multiplies a differential, in a sum that is linear in them."""
    found = []
    for term in (term for term in _terms(tokens) if differential in term):
        place = term.index(differential)
        first, last = _outer_bracket(term, place)
        before = text[span(term[0])[0] : span(term[first])[first != place]]
        after = text[span(term[last])[last == place] : span(term[-1])[1]]
        previous = term[place - 1].type if place else ""
        if first != place:
            middle = _coefficient(text, term[first + 1 : last], differential)
        elif previous == "TIMES":
            before, middle = text[span(term[0])[0] : span(term[place - 1])[0]], ""
        else:
            middle = "" if previous in OPERAND_ENDS else "1"
        found.append(f"{before}{middle}{after}".strip())
    return " ".join(found).removeprefix("+").strip()


def _outer_bracket(tokens: Sequence[Token], place: int) -> tuple[int, int]:
    """The two ends of the outermost bracket around a token, or its own place twice."""
    depth = first = 0
    for index, token in enumerate(tokens):
        first = first if depth else index
        depth += NESTING.get(token.type, 0)
        if index >= place and not depth:
            break
    return first, index


def _unbracketed(text: str, declared: Collection[str]) -> str:
    tokens = tokenise(text, declared)
    if tokens and tokens[0].type == "OPEN" and _outer_bracket(tokens, 0)[1] == len(tokens) - 1:
        return text[span(tokens[0])[1] : span(tokens[-1])[0]].strip()
    return text
