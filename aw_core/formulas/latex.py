"""Typeset formulas. The LaTeX is built from the tree, so no typed command can get through."""

import math
import re

from aw_core.formulas.expression import Call, Expr
from aw_core.formulas.guards import Guarded
from aw_core.formulas.operations import OPERATIONS, filled
from aw_core.formulas.vocabulary import LETTERS, spelled_out

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
"""How tightly typeset text binds. It is bracketed where a tighter level is needed."""


def equation(drift: Expr, diffusion: Expr, x0: float, process: str = "X") -> str:
    """The SDE with its starting point, on two aligned lines."""
    terms = differential(drift, diffusion, process)
    return (
        rf"\begin{{aligned}}\mathrm{{d}}{process}_t &= {terms} \\ "
        rf"{process}_0 &= {number(x0)}\end{{aligned}}"
    )


def differential(drift: Expr, diffusion: Expr, process: str) -> str:
    """The SDE's right-hand side."""
    terms = []
    for coefficient, driver in ((drift, "t"), (diffusion, "W_t")):
        if coefficient != 0.0:
            typeset = _typeset(coefficient, f"{process}_t")
            factor = "" if coefficient == 1.0 else _bracketed(typeset, _PRODUCT)
            terms.append(rf"{factor}\,\mathrm{{d}}{driver}")
    return " + ".join(terms) or "0"


def formula(expr: Expr) -> str:
    """One coefficient, in x and t."""
    return _typeset(expr, "x")[0]


def number(value: float) -> str:
    """A number to six digits, with powers of ten written out."""
    if value == math.pi:
        return r"\pi"
    if value == math.e:
        return r"\mathrm{e}"
    mantissa, _, exponent = f"{value:.6g}".partition("e")
    return rf"{mantissa}\cdot 10^{{{int(exponent)}}}" if exponent else mantissa


def name(text: str) -> str:
    """A parameter's name, with Greek letters and a subscript."""
    parts = re.fullmatch(r"([^_\d]*)_?(.*)", spelled_out(text))
    stem, index = parts.groups() if parts else (text, "")
    if stem in LETTERS:
        head = f"\\{stem} "
    else:
        head = stem if len(stem) == 1 and stem.isascii() else rf"\textit{{{stem}}}"
    escaped = index.replace("_", r"\_")
    return rf"{{{head}_{{\text{{{escaped}}}}}}}" if index else head


def _bracketed(typeset: tuple[str, int], level: int) -> str:
    text, own_level = typeset
    return text if own_level >= level else rf"\left({text}\right)"


def _typeset(expr: Expr, state: str) -> tuple[str, int]:
    """The LaTeX of a tree, and how tightly it binds."""
    if isinstance(expr, Guarded):
        return _typeset(expr.written, state)
    if isinstance(expr, str):
        return state if expr == "x" else name(expr), _ATOM
    if not isinstance(expr, Call):
        text = number(expr)
        return text, _SUM if expr < 0 else _PRODUCT if "cdot" in text else _ATOM

    parts = [_typeset(arg, state) for arg in expr.args]

    def arg(index: int, level: int = _SUM) -> str:
        return _bracketed(parts[index], level)

    match expr.op:
        case "+" | "-":
            bare = expr.op == "+" and not arg(1).startswith("-")
            return f"{arg(0)} {expr.op} {arg(1, _SUM if bare else _PRODUCT)}", _SUM
        case "neg":
            return f"-{arg(0, _PRODUCT)}", _SUM
        case "*":
            right = arg(1, _PRODUCT)
            dot = r"\cdot " if right[0].isdigit() or right.startswith(r"\frac") else r"\,"
            return f"{arg(0, _PRODUCT)}{dot}{right}", _PRODUCT
        case "/":
            return rf"\frac{{{arg(0)}}}{{{arg(1)}}}", _POWER
        case "^":
            return f"{arg(0, _ATOM)}^{{{arg(1)}}}", _POWER
        case "sqrt":
            return rf"\sqrt{{{arg(0)}}}", _POWER
    texts = [text for text, _ in parts]
    if template := OPERATIONS[expr.op].latex:
        return filled(template, *texts), _ATOM
    return rf"\operatorname{{{expr.op}}}\!\left({', '.join(texts)}\right)", _ATOM
