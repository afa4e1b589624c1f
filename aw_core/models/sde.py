"""A scalar stochastic differential equation."""

from __future__ import annotations

import math
import re
import reprlib
from collections.abc import ItemsView, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from aw_core import checks
from aw_core.errors import AWError, FormulaError
from aw_core.formulas import latex
from aw_core.formulas.equations import split_equation
from aw_core.formulas.expression import Call, Expr, call, substitute, walk
from aw_core.formulas.parser import parse
from aw_core.formulas.tokens import span, tokenise
from aw_core.formulas.vocabulary import NAME, RESERVED, spelled_out, symbol
from aw_core.notes import Message, Term

START = "x(0)"
"""Stands for the starting point wherever a parameter is named. No parameter can be called so."""


class FrozenValues(Mapping[str, float]):
    """Numbers by name that cannot change, and so can be hashed."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def items(self) -> ItemsView[str, float]:
        return self._values.items()

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


class _Parameters(FrozenValues):
    """A model's parameters, checked. Pickles name this class and `_values`, so both must stay."""

    def __init__(self, values: Mapping[str, float]) -> None:
        if not isinstance(values, Mapping):
            raise AWError("params must map names to numbers, as in {'kappa': 1.0}.")
        for name in values:
            if not isinstance(name, str) or not NAME.fullmatch(name) or name in RESERVED:
                raise AWError(
                    f"{reprlib.repr(name)} cannot name a parameter. Use letters, digits and _, "
                    "beginning with a letter, and avoid x, t, pi and the functions' names."
                )
        super().__init__({k: checks.real(f"The parameter {k}", v) for k, v in values.items()})


@dataclass(frozen=True)
class SDE:
    """A scalar Itô equation. It is immutable, hashable and picklable.

        dX = drift(t, X) dt + diffusion(t, X) dW, with X(0) = x0

    Parameters
    ----------
    drift, diffusion : str
        Formulas in x, t and the names in `params`.
    x0 : float, default 0
        The start.
    params : mapping, optional
        The parameters' values, by name.

    Examples
    --------
    >>> from aw_core import SDE
    >>> SDE("-kappa*x", "1", x0=2, params={"kappa": 0.5}).x0
    2.0
    """

    drift: str
    diffusion: str
    x0: float = 0.0
    params: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "x0", checks.real("x0", self.x0))
        object.__setattr__(self, "params", _Parameters({} if self.params is None else self.params))
        for role in ("drift", "diffusion"):
            text = getattr(self, role)
            if not isinstance(text, str):
                text = repr(checks.real(f"The {role}, unless it is a formula in quotes,", text))
                object.__setattr__(self, role, text)
            _check_formula(role, text, self.params)

    @classmethod
    def parse(
        cls, equation: str, x0: float | None = None, params: Mapping[str, float] | None = None
    ) -> SDE:
        """Read a whole equation, plain or in LaTeX.

        Parameters
        ----------
        equation : str
            Such as "dr = k(1 - r) dt + 0.1 dW". The state may have any letter.
        x0 : float, optional
            The start. Without it, the one that the equation ends with, as in ", r_0 = 0.03", or
            else 0.
        params : mapping, optional
            The parameters' values, by name.

        Returns
        -------
        SDE
            The model, with x for its state.

        Examples
        --------
        >>> from aw_core import SDE
        >>> SDE.parse("dr = -r dt + 0.1 dW, r_0 = 0.03").x0
        0.03
        """
        if not isinstance(equation, str):
            raise AWError("The equation must be text in quotes, as in 'dX = -X dt + dW'.")
        values = _Parameters({} if params is None else params)
        drift, diffusion, start = split_equation(equation, values)
        for text in (drift, diffusion):
            _refuse_functions(text, values)
        if x0 is None:
            x0 = 0.0 if start is None else constant(start, values)
        return cls(drift, diffusion, x0, values)

    def with_params(self, /, **values: float) -> SDE:
        """A copy with some parameters changed.

        Parameters
        ----------
        **values : float
            The new values, by name.

        Returns
        -------
        SDE
            The same formulas and start.

        Examples
        --------
        >>> from aw_core import SDE
        >>> SDE("-k*x", "1", params={"k": 1}).with_params(k=2).params
        {'k': 2.0}
        """
        by_spelling = {spelled_out(name): name for name in self.params}
        params = dict(self.params)
        for name, value in values.items():
            declared_name = name if name in params else by_spelling.get(spelled_out(name))
            if declared_name is None:
                none = Message("none", Term("; declare them in params", "declare_in_params"))
                cause = f"The model has no parameter {name!r}. Its parameters: "
                raise AWError(Message(cause, ", ".join(params) or none, "."))
            params[declared_name] = value
        return replace(self, params=params)

    def _repr_latex_(self) -> str:
        """The equation and its parameters, for a notebook."""
        values = [rf"{latex.name(name)} = {latex.number(v)}" for name, v in self.params.items()]
        parts = [latex.equation(*written(self), self.x0), r",\quad ".join(values)]
        return r"$\displaystyle " + r"\qquad ".join(filter(None, parts)) + "$"


class Coefficients(NamedTuple):
    """The two coefficients of an SDE as trees."""

    drift: Expr
    diffusion: Expr


def written(model: SDE) -> Coefficients:
    """The coefficients as they were typed, with the parameters by name."""
    declared = frozenset(model.params)
    return Coefficients(parse(model.drift, declared), parse(model.diffusion, declared))


@lru_cache(maxsize=1024)
def bound(model: SDE) -> Coefficients:
    """The coefficients in x and t alone, with the parameters' values put in."""
    return Coefficients(*(substitute(tree, model.params) for tree in written(model)))


def value_of(model: SDE, name: str) -> float:
    """The value of a parameter, or of `START`."""
    return model.x0 if name == START else model.params[name]


def shifted(model: SDE, name: str, amount: float) -> SDE:
    """A copy with `amount` added to a parameter, or to `START`."""
    return shifted_by(model, [(name, amount)])


def shifted_by(model: SDE, shifts: Iterable[tuple[str, float]]) -> SDE:
    """A copy with several such amounts added."""
    values = dict(model.params.items()) | {START: model.x0}
    for name, amount in shifts:
        # Rounding makes 0.1 + 0.2 the 0.3 that a reader would type to reproduce it.
        values[name] = float(f"{values[name] + amount:.15g}") if amount else values[name]
    return SDE(model.drift, model.diffusion, values.pop(START), values)


def label(name: str) -> str:
    """How a parameter, or `START`, is shown."""
    return "x₀" if name == START else symbol(name)


def require_model(role: str, model: object) -> SDE:
    """Refuse anything that is not an SDE."""
    if not isinstance(model, SDE):
        raise AWError(f"{role} must be an SDE, as in SDE('-x', '1'), not {reprlib.repr(model)}.")
    return model


def constant(text: str, params: Mapping[str, float]) -> float:
    """The value of the formula that an equation gives for its start."""
    try:
        value = substitute(parse(text, frozenset(params)), params)
    except FormulaError:
        value = text
    if not isinstance(value, float):
        cause = "The start is not a number. Write one here, "
        raise FormulaError(Message(cause, Term("or pass x0", "pass_x0"), "."), text, 0)
    return value


def _refuse_functions(text: str, params: Mapping[str, float]) -> None:
    """In an equation θ(t) or b(X) is a function, and never the product that a formula reads."""
    for token in tokenise(text, params):
        start, end = span(token)
        called = re.match(r"(\\left)?\(\s*(t|[xX](_t|_\{t\})?)\s*(\\right)?\)", text[end:])
        if token.type == "NAME" and token not in ("t", "pi", "π") and called:
            reason = (
                f"{token} is used as a function. Write out its formula, or {token} alone for a "
                "constant, or put * for a product."
            )
            raise FormulaError(reason, text, start)


def _check_formula(role: str, text: str, params: Mapping[str, float]) -> None:
    try:
        tree = parse(text, frozenset(params))
    except FormulaError as error:
        raise error.within(role) from None

    def fold(node: Expr) -> Expr:
        if not isinstance(node, Call):
            return substitute(node, params)
        args = [fold(arg) for arg in node.args]
        value = math.nan if node.op == "/" and args[1] == 0.0 else call(node.op, *args)
        if isinstance(value, float) and not math.isfinite(value):
            used = [f"{n} = {v:g}" for n, v in params.items() if n in walk(node)]
            raise AWError(
                f"Part of the {role} overflows or is undefined at {', '.join(used)}. "
                "Choose other values."
            )
        return value

    fold(tree)
