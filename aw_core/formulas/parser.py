"""Read a formula into a tree. The text is only ever parsed, never run."""

import math
import re
import unicodedata
from collections.abc import Collection
from functools import cache, lru_cache, reduce
from itertools import pairwise

from lark import Lark, Token, Tree, UnexpectedToken

from aw_core.errors import FormulaError
from aw_core.formulas.expression import Call, Expr, larger_than, names, substitute
from aw_core.formulas.guards import guarded, is_indicator
from aw_core.formulas.operations import OPERATIONS
from aw_core.formulas.tokens import span, tokenise
from aw_core.formulas.vocabulary import (
    FUNCTIONS,
    NAME,
    RECIPROCALS,
    SHORTHANDS,
    closest_word,
    power,
    root,
    spelled_out,
)
from aw_core.notes import Message, Term

MAX_DEPTH = 60
"""Trees are walked by recursion, and their derivatives are several times as deep."""
_MOST_COMPARED = 8
"""Terms in one min, max or chain of comparisons. Each deepens the tree, unseen by `MAX_DEPTH`."""
_MAX_NODES = 2000
"""Functions such as cbrt repeat their argument, so nesting them doubles the tree."""

_GRAMMAR = """
    ?start: comparison
    ?comparison: sum (COMPARE sum)*
    ?sum: product | sum (PLUS | MINUS) product -> binary
    ?product: signed | product (TIMES | OVER) signed -> binary | product factor -> juxtaposed
    ?signed: (PLUS | MINUS) signed -> unary | power
    ?power: factor | NUMBER | NUMBER POWER signed -> binary | NUMBER SUPERSCRIPT -> superscript
    ?factor: atom | atom POWER signed -> binary | atom SUPERSCRIPT -> superscript
           | atom POSITIVE -> positive
    ?atom: NAME | STATE | EULER
         | OPEN comparison CLOSE -> bracket
         | BAR_OPEN comparison BAR_CLOSE -> bars
         | ROOT (atom | NUMBER) -> root
         | FRACTION (atom | NUMBER) (atom | NUMBER) -> fraction
         | INDICATOR OPEN comparison CLOSE -> indicator
         | FUNCTION SUPERSCRIPT? OPEN comparison (COMMA comparison)* CLOSE -> function

    %declare NUMBER NAME STATE FUNCTION SUPERSCRIPT POWER COMPARE PLUS MINUS TIMES OVER ROOT
    %declare OPEN CLOSE BAR_OPEN BAR_CLOSE COMMA EULER FRACTION INDICATOR POSITIVE
"""
_PARSER = Lark(_GRAMMAR, parser="lalr", lexer="basic")

_OPERATORS = {"PLUS": "+", "MINUS": "-", "TIMES": "*", "OVER": "/"}
_CONDITION_ADVICE = "An indicator needs a condition, as in 1_{0 < x < 1} or (x > 0)."
_DECIMAL_ADVICE = "Write decimals with a point, as in 0.5."
_COMMA_ADVICE = f"{_DECIMAL_ADVICE} Commas only part a function's arguments."
_COUNTS = ("one argument", "two arguments", "three arguments")
_SAMPLE_ARGUMENTS = ("x", "x, 2", "x, 0, 1")
# Taken for a parameter, floor(x) would quietly become the product floor·x.
_UNSUPPORTED = {"floor", "ceil", "round", "erf", "erfc", "mod"} - {*FUNCTIONS, *SHORTHANDS}
_NEVER_FREE = {*_UNSUPPORTED, *FUNCTIONS, "cbrt", "log2", "log10", "heaviside", "pow"}

_Node = Tree[Token] | Token


@lru_cache(maxsize=512)
def parse(
    text: str, declared: frozenset[str] | None, variables: tuple[str, ...] = ("x", "t")
) -> Expr:
    """Read `text` as a formula in `variables` and the `declared` parameters.

    With `declared=None`, every free name is taken for a parameter.
    """
    return _Reader(text, declared or (), variables, free=declared is None).tree()


@lru_cache(maxsize=512)
def parse_freely(text: str, declared: frozenset[str]) -> Expr:
    """Read a formula in x and t, whose parameters are those `declared` and every free name."""
    return _Reader(text, declared, ("x", "t"), free=True).tree()


@cache
def parse_rule(text: str) -> Expr:
    """Read one of the formulas in `OPERATIONS`."""
    return substitute(parse(text, frozenset({"u", "v", "du", "dv", "f"}), ()), {})


def parameter_names(*texts: str, declared: frozenset[str] = frozenset()) -> tuple[str, ...]:
    """The parameters that formulas in x and t mention, in order, each under its first spelling.

    Names with a usual meaning, such as e, count only if they are `declared`.
    """
    found: dict[str, str] = {}
    for text in texts:
        mentioned = names(parse_freely(text, declared))
        # A guard repeats its names ahead of their place, so the order comes from the text.
        for name in (str(token) for token in tokenise(text, declared) if token in mentioned):
            found.setdefault(spelled_out(name), name)
    return tuple(name for name in found.values() if name not in ("x", "t"))


class _Reader:
    """The reading of one formula."""

    def __init__(
        self, text: str, declared: Collection[str], variables: tuple[str, ...], *, free: bool
    ) -> None:
        self.text = text
        self.declared = declared
        self.variables = variables
        self.free = free

    def tree(self) -> Expr:
        return guarded(self.build(self.syntax_tree(), depth=0), self.variables)

    def error(self, reason: str, node: _Node) -> FormulaError:
        while isinstance(node, Tree):
            node = node.children[0]
        return FormulaError(reason, self.text, node.start_pos or 0)

    def syntax_tree(self) -> _Node:
        state = _PARSER.parse_interactive()
        previous = None
        for token in tokenise(self.text, self.declared, pair="y" in self.variables):
            try:
                state.feed_token(token)
            except UnexpectedToken:
                raise self.error(self.why_unexpected(token, previous), token) from None
            previous = token
        try:
            tree: _Node = state.feed_eof(previous)
        except UnexpectedToken:
            reason = self.why_unexpected(None, previous)
            raise FormulaError(reason, self.text, len(self.text.rstrip())) from None
        return tree

    def why_unexpected(self, token: Token | None, previous: Token | None) -> str:
        if previous is not None and previous.type == "INDICATOR":
            return _CONDITION_ADVICE
        if previous is not None and previous.type == "FUNCTION":
            return f"{previous} needs its argument in brackets, as in {previous}(x)."
        if (
            previous is not None
            and previous.type == "SUPERSCRIPT"
            and token
            and token.type in ("NAME", "STATE")
        ):
            return "A function needs its argument in brackets, as in sin^2(x)."
        if token is None:
            if previous is None:
                return "The formula is empty. Write 0 for a term that is absent."
            return "The formula ends too early. Add a number or a name."
        if empty := re.search(r"(\w+)\(\s*\)$", self.text[: span(token)[1]]):
            return f"{empty[1]} has nothing in its brackets. Fill them, as in {empty[1]}(x)."
        if token.type == "COMMA":
            before = self.text[: token.start_pos]
            if re.search(r"_\{?(\\left)?[\[(][^\])]*$", before):
                return _CONDITION_ADVICE
            called = re.search(r"(\w+)\((?:[^()]|\([^()]*\))+$", before)
            if called and not self.between_digits(token):
                return f"{called[1]} is not a known function. Write out its formula."
            return _COMMA_ADVICE
        if token.type == "NUMBER":
            return "An operator is missing before this number. Put * or ^ there."
        return f"{token.value!r} cannot stand here. Put a number or a name before it, or remove it."

    def build(self, node: _Node, depth: int) -> Expr:
        if depth > MAX_DEPTH:
            raise self.error(f"Operations may be nested at most {MAX_DEPTH} deep. Simplify.", node)
        if isinstance(node, Token):
            expr = self.leaf(node)
        else:
            tokens = [child for child in node.children if not _is_operand(child)]
            operands = [self.build(c, depth + 1) for c in node.children if _is_operand(c)]
            expr = self.combine(node.data, tokens, operands)

        value = substitute(expr, {})
        if isinstance(value, float) and not math.isfinite(value):
            raise self.error("This constant overflows or is undefined. Use a finite number.", node)
        if isinstance(expr, Call) and expr.op == "/" and substitute(expr.args[1], {}) == 0.0:
            raise self.error("This divides by zero. Change the divisor.", node)
        return expr

    def combine(self, rule: str, tokens: list[_Node], operands: list[Expr]) -> Expr:
        marks = [token for token in tokens if isinstance(token, Token)]
        match rule:
            case "binary" if marks[0].type == "POWER":
                return power(*operands)
            case "fraction":
                return Call("/", tuple(operands))
            case "positive":
                return Call("max", (operands[0], 0.0))
            case "indicator" if not is_indicator(operands[0]):
                raise self.error(_CONDITION_ADVICE, marks[0])
            case "binary":
                return Call(_OPERATORS[marks[0].type], tuple(operands))
            case "juxtaposed":
                return Call("*", tuple(operands))
            case "unary" if marks[0].type == "MINUS":
                return Call("neg", tuple(operands))
            case "superscript":
                return Call("^", (operands[0], _number(marks[0])))
            case "bars":
                return Call("abs", tuple(operands))
            case "root":
                return self.bounded(root(operands[0], float(marks[0])), marks[0])
            case "function" if marks[1].type == "SUPERSCRIPT":
                return self.raised_function(marks, operands)
            case "function":
                return self.function(marks, operands)
            case "comparison":
                links = zip(marks, pairwise(operands), strict=True)
                tests: list[Expr] = [Call(str(m), pair) for m, pair in links]
                return self.chain("*", tests, marks[0])
        return operands[0]

    def raised_function(self, marks: list[Token], operands: list[Expr]) -> Expr:
        """sin^2(x) is the square, and sin^-1(x) the inverse."""
        name, exponent = marks[0], _number(marks[1])
        if exponent != -1:
            return Call("^", (self.function([name, *marks[2:]], operands), exponent))
        if f"arc{name}" not in FUNCTIONS:
            raise self.error(f"Write 1/{name}(x), or the inverse by its own name.", marks[1])
        return self.function([name.update(value=f"arc{name}"), *marks[2:]], operands)

    def bounded(self, expr: Expr, place: Token) -> Expr:
        if larger_than(expr, _MAX_NODES):
            raise self.error("These functions are nested too deeply. Simplify.", place)
        return expr

    def function(self, marks: list[Token], operands: list[Expr]) -> Expr:
        """A call. `marks` holds its name, its brackets and its commas."""
        name = marks[0]
        if name in SHORTHANDS:
            counts, build = SHORTHANDS[name]
            self.check_count(marks, counts)
            if name == "where" and not is_indicator(operands[0]):
                raise self.error("where needs a condition first, as in where(x > 0, x, 0).", name)
            return self.bounded(build(*operands), name)
        op = FUNCTIONS[name]
        if op in ("min", "max") and len(operands) > 2:
            if comma := next(filter(self.between_digits, marks[2:-1]), None):
                raise self.error(f"{_COMMA_ADVICE} Put a space after those.", comma)
            return self.chain(op, operands, name)
        self.check_count(marks, (OPERATIONS[RECIPROCALS.get(op, op)].arguments,))
        if op in RECIPROCALS:
            return Call("/", (1.0, Call(RECIPROCALS[op], tuple(operands))))
        return Call(op, tuple(operands))

    def check_count(self, marks: list[Token], counts: tuple[int, ...]) -> None:
        """Refuse a call whose number of arguments is not among `counts`."""
        name, commas, most = marks[0], marks[2:-1], counts[-1]
        given = [self.text[span(a)[1] : span(b)[0]].strip() for a, b in pairwise(marks[1:])]
        if len(given) in counts:
            return
        if FUNCTIONS.get(name) == "log" and len(given) == 2:
            advice = _base_advice(*given)
        else:
            sample = "x > 0, x, 0" if name == "where" else _SAMPLE_ARGUMENTS[most - 1]
            advice = f"Write it as in {name}({sample})."
        if any(map(self.between_digits, commas)):
            advice += f" {_DECIMAL_ADVICE}"
        wanted = _COUNTS[most - 1] if len(counts) == 1 else f"at most {_COUNTS[most - 1]}"
        place = commas[most - 1] if len(given) > most else name
        raise self.error(f"{name} takes {wanted}, not {len(given)}. {advice}", place)

    def between_digits(self, comma: Token) -> bool:
        """Whether a comma may be meant as a decimal point."""
        return bool(re.match(r"\d,\d", self.text[max(span(comma)[0] - 1, 0) :]))

    def chain(self, op: str, operands: list[Expr], place: Token) -> Expr:
        if len(operands) > _MOST_COMPARED:
            reason = f"At most {_MOST_COMPARED} terms may be compared at once. Use fewer."
            raise self.error(reason, place)
        return reduce(lambda left, right: Call(op, (left, right)), operands)

    def leaf(self, token: Token) -> Expr:
        if token.type == "NUMBER":
            return _number(token)
        name = token[0].lower() if token.type == "STATE" else str(token)
        if name in ("pi", "π"):
            return math.pi
        if name in self.variables:
            return name
        if token.type == "EULER":
            return math.e
        spelled = [k for k in sorted(self.declared) if spelled_out(k) == spelled_out(name)]
        if self.free and NAME.fullmatch(name) and (spelled or name.lower() not in _NEVER_FREE):
            return name
        if spelled:
            return name if name in spelled else spelled[0]
        raise self.error(Message(f"The name {name!r} is unknown. ", self.advice(name)), token)

    def advice(self, name: str) -> str:
        if "x" not in self.variables:
            meaning = ": a is the integral of X less the level" if "a" in self.variables else ""
            return f"Write this formula in {' and '.join(self.variables)} alone{meaning}."
        if name.lower() in _UNSUPPORTED:
            return "That function is not supported. Build it from the others."
        if name in SHORTHANDS and name != "H":
            return f"As a function it needs brackets, as in {name}(x)."
        if base := re.fullmatch(r"log_(\w+)|log([0-9]+)", name):
            return _base_advice("x", base[1] or base[2])
        in_use = [*self.variables, *self.declared]
        if name[:-1] in in_use and name[-1] in in_use:
            return f"Write {name[:-1]}*{name[-1]} for the product."
        if close := closest_word(name, in_use):
            return f"Did you mean {close}?"
        if "y" in self.variables:
            return "Write x and y for the two states, t for time, and a number for anything else."
        declare = Term("give it a value in params", "give_in_params")
        return Message("Write x if it is the state, or ", declare, ".")


def _base_advice(argument: str, base: str) -> str:
    if f"log{base}" in SHORTHANDS:
        return f"For the base {base}, write log{base}({argument})."
    return f"For the base {base}, write log({argument})/log({base})."


def _is_operand(node: _Node) -> bool:
    return isinstance(node, Tree) or node.type in ("NUMBER", "NAME", "STATE", "EULER")


def _number(token: Token) -> float:
    if len(token) == 1:
        return unicodedata.numeric(token)
    return float(unicodedata.normalize("NFKC", token).replace("−", "-"))
