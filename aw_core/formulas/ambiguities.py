"""Where a formula can be read, but perhaps not as it was meant: how it was read, and the mending.

A program declares its parameters, so a stray name is refused. In the app it would get a slider.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lark import Token

from aw_core.errors import FormulaError
from aw_core.formulas.delays import SHIFTED_TIME
from aw_core.formulas.equations import split_equation, with_state
from aw_core.formulas.tokens import span, tokenise, unstyled
from aw_core.formulas.vocabulary import FUNCTIONS, LETTERS, SHORTHANDS, closest_word, spelled_out

_USUAL_STATES = "SrYyVvNPRZzUuIFQqC"
"""Letters that often name a state, the likeliest first."""
_WORDS = sorted([*LETTERS, *FUNCTIONS], key=len, reverse=True)
_FACTOR = re.compile("|".join([*_WORDS, "[A-Za-z]"]))


class Mending(NamedTuple):
    """The formulas as they may have been meant, and names that become or stop being parameters."""

    title: str
    formulas: tuple[str, str]
    declare: str = ""
    release: str = ""


class Ambiguity(NamedTuple):
    """A sentence on how something was read."""

    sentence: str
    mendings: tuple[Mending, ...] = ()


def ambiguities(formulas: tuple[str, str], which: int, declared: frozenset[str]) -> list[Ambiguity]:
    """The ambiguities in one of a model's two formulas, which must both be readable."""
    formula = _Formula(formulas, which, declared)
    if whole := formula.as_equation():
        return [whole]
    found = [*filter(None, map(formula.about, range(len(formula.tokens))))]
    # Mending kx or S_t brings the state in. Declaring e or H does not.
    if all(mending.declare for ambiguity in found for mending in ambiguity.mendings):
        found = [*formula.about_the_state(), *found]
    return list({ambiguity.sentence: ambiguity for ambiguity in found}.values())


def _stem(name: str) -> str:
    """S, for S_t or St."""
    return re.sub(r"(?<=.)(_t|ₜ)$|(?<=^.)t$", "", spelled_out(name))


class _Formula:
    """One formula of a model, beside the other."""

    def __init__(self, formulas: tuple[str, str], which: int, declared: frozenset[str]) -> None:
        self.formulas = formulas
        self.which = which
        self.declared = declared
        self.text = formulas[which]
        self.tokens = tokenise(self.text, declared)

    def typed(self, token: Token) -> str:
        return self.text[slice(*span(token))]

    def write(self, new: str, first: Token, last: Token | None = None) -> Mending:
        """The mending that puts `new` in the place of some tokens."""
        before, after = self.text[: span(first)[0]], self.text[span(last or first)[1] :]
        # 1/kx^2 was meant as 1/(k·x²).
        grouped = "*" in new.strip("*") and before.rstrip().endswith(("/", "^", "**", "√"))
        if grouped and (power := re.match(r"\^[0-9.]+|[²³]", after)):
            new, after = new + power.group(), after[power.end() :]
        new = f"({new})" if grouped else new
        text = f"{before} {new}{after}" if before[-1:].isalpha() else f"{before}{new}{after}"
        pair = (self.formulas[0], text) if self.which else (text, self.formulas[1])
        return Mending(f"Write {new}", pair)

    def as_state(self, name: str) -> Mending:
        stem, others = _stem(name), self.declared - {name}
        drift, diffusion = (with_state(text, stem, others) for text in self.formulas)
        return Mending(f"Make {name} the state", (drift, diffusion))

    def as_equation(self) -> Ambiguity | None:
        found = [t for t in self.tokens if re.fullmatch(r"d(t|[WB](_?t)?)", t)]
        if not found:
            return None
        sentence = f"{found[0]} is read as a parameter. A coefficient is written without it."
        try:
            drift, diffusion, _ = split_equation(f"dX = {self.text}")
        except FormulaError:
            return Ambiguity(sentence)
        kept = [
            old if new == "0" else new
            for new, old in zip((drift, diffusion), self.formulas, strict=True)
        ]
        pair = (drift, kept[1]) if self.which == 0 else (kept[0], diffusion)
        return Ambiguity(sentence, (Mending("Read it as an equation", pair),))

    def about(self, index: int) -> Ambiguity | None:
        token, following = self.tokens[index], self.tokens[index + 1 : index + 4]
        called = bool(following) and following[0].type == "OPEN"
        raised = bool(following) and following[0].type == "POWER"
        if token.type == "EULER" and self.text[span(token)[0]] == "e" and not raised:
            slider = Mending("Make e a parameter", self.formulas, declare="e")
            return Ambiguity("e is read as Euler's number.", (slider,))
        if token.type == "FUNCTION" and token == "H":
            slider = Mending("Make H a parameter", self.formulas, declare="H")
            return Ambiguity("H is read as the step from 0 to 1, with H(0) = 1.", (slider,))
        if token in ("x", "X") and (time := SHIFTED_TIME.match(self.text, span(token)[1])):
            sentence = f"{token}{time[0]} is read as a product. An SDE has no delays."
            return Ambiguity(sentence, (self.write(f"{token}*", token),))
        if token.type != "NAME" or token in ("t", "pi", "π"):
            return None
        name = str(token)
        if name in ("e", "Xt") or unstyled(name, ()) != name or (called and name in SHORTHANDS):
            usual = Mending("Give it its usual meaning", self.formulas, release=name)
            return Ambiguity(f"{name} is read as a parameter.", (usual,))
        if called and (ambiguity := self.about_a_call(token, following)):
            return ambiguity
        if re.fullmatch(r"[WB]_?t", name):
            return Ambiguity(
                f"{name} is read as a parameter. A coefficient cannot depend on the noise."
            )
        if re.fullmatch(r".+(_t|ₜ)|[A-Z]t", name):
            constant = self.write(_stem(name), token)._replace(title="Keep it a constant")
            mendings = (self.as_state(name), constant)
            return Ambiguity(f"{name} is read as a constant parameter.", mendings)
        if spelled_out(name).lower() in ("x0", "x_0"):
            return Ambiguity(f"{name} is read as a parameter, with a slider apart from the start.")
        if name == "T":
            return Ambiguity("T is read as a parameter, with a slider apart from the horizon.")
        if name == "E" and raised:
            return Ambiguity("E is read as a parameter.", (self.write("e", token),))
        if products := self.products(token):
            return Ambiguity(f"{name} is read as one parameter.", products)
        return None

    def about_a_call(self, token: Token, following: Sequence[Token]) -> Ambiguity | None:
        name, argument = str(token), following[1]
        if following[-1].type == "CLOSE" and (argument == "t" or argument.type == "STATE"):
            ends = token, following[-1]
            constant = self.write(self.typed(token), *ends)
            mendings = [
                constant._replace(title=f"Make {name} a constant"),
                self.write(f"{self.typed(token)}*{argument}", *ends),
            ]
            if argument == "t" and name in _USUAL_STATES:
                mendings.insert(0, self.as_state(name))
            sentence = (
                f"{name}({argument}) is read as the parameter {name} times {argument}. "
                "For a function, write out its formula."
            )
            return Ambiguity(sentence, (*self.functions_like(token), *mendings))
        word = len(name) > 2 and name.isalpha() and name not in LETTERS
        if word or name in ("I", "Phi", "Φ", "Gamma", "Γ", "Theta", "Θ"):
            sentence = f"{name} is read as a parameter that multiplies the bracket, not a function."
            return Ambiguity(
                sentence, (*self.functions_like(token), self.write(f"{self.typed(token)}*", token))
            )
        return None

    def functions_like(self, token: Token) -> list[Mending]:
        if token in LETTERS or len(token) < 3:
            return []
        close = closest_word(token)
        return [self.write(close, token)] if close else []

    def products(self, token: Token) -> tuple[Mending, ...]:
        """kx as k*x, sigmaS as sigma*S and sinx as sin(x)."""
        factors = _FACTOR.findall(token)
        most = 3 if factors and factors[-1] in ("x", "X") else 2
        if "".join(factors) != token or not 2 <= len(factors) <= most or factors[-1] in FUNCTIONS:
            return ()
        if any(factor in FUNCTIONS for factor in factors[:-2]):
            return ()
        if factors[-2] in FUNCTIONS:
            factors[-2:] = [f"{factors[-2]}({factors[-1]})"]
        return (self.write("*".join(factors), token),)

    def about_the_state(self) -> Iterator[Ambiguity]:
        """A formula without x may call its state by another letter."""
        if any(token.type == "STATE" for token in self.tokens):
            return
        other = tokenise(self.formulas[1 - self.which], self.declared)
        stateless = all(token.type != "STATE" for token in other)
        letters = [
            str(t) for t in self.tokens if t.type == "NAME" and re.fullmatch("[A-Za-su-z]", t)
        ]
        likely = [letter for letter in _USUAL_STATES if letter in letters]
        if len(self.tokens) == 1:
            likely = [letter for letter in likely if stateless and letter in other]
        elif not likely and stateless and "t" not in self.tokens:
            likely = letters[-1:]
        if likely:
            sentence = (
                f"{likely[0]} is read as a parameter, so this does not depend on the state x."
            )
            yield Ambiguity(sentence, tuple(map(self.as_state, likely[:2])))
