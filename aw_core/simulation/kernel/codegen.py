"""Compile the formulas of models and costs, for as long as there is room.

The source is written from the parsed tree, with names made up here. Nothing that a user typed
appears in it, and numbers are run-time arguments, so that a slider never compiles.

LLVM never frees compiled code, so dropping a function would save nothing. Each one is kept, and
once there are `MAX_COMPILED` of them, new shapes go to the `interpreter`. The built-in
families' functions are kept on disk too.
"""

import hashlib
import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from aw_core import compilation, threads
from aw_core.formulas.expression import Expr
from aw_core.models.families import FAMILIES
from aw_core.models.sde import SDE
from aw_core.simulation import kernel
from aw_core.simulation.kernel import calling, vector_math
from aw_core.simulation.kernel.program import (
    FormulaTemplate,
    flatten,
    source_of,
    template_of,
    template_of_cost,
)

MAX_COMPILED = 64
"""The most functions that a process compiles, besides those of the built-in families."""

_EULER = """
def compiled(_, constants, settings, clock, rows, noise, state, out, scratch):
    {constants}
    low, high, mirror = settings[LOW], settings[HIGH], settings[MIRROR] != 0
    confined = (low > -math.inf) | (high < math.inf)
    for row in range(rows):
        t, h = clock[row], clock[ROWS + row]
        for j in range(BLOCK):
            z = state[j]
            x = clip(z, low, high) if confined else z
            {body[0]}
            z = z + {0} * h + abs({1}) * noise[row * BLOCK + j]
            x = clip(z, low, high) if confined else z
            if mirror:
                x = z = x + (x - z)
            state[j] = z
            out[row * BLOCK + j] = x
"""
_COEFFICIENTS = """
def compiled(constants, t, count, points, out, wanted):
    {constants}
    for j in range(count if wanted & DRIFT else 0):
        x = points[j]
        {body[0]}
        out[j] = {0}
        out[BLOCK + j] = {1}
    for j in range(count if wanted & DIFFUSION else 0):
        x = points[j]
        {body[1]}
        # σ and |σ| give the same law, but only |σ| makes the shared noise optimal.
        out[2 * BLOCK + j] = abs({2})
        out[3 * BLOCK + j] = -{3} if {2} < 0 else {3}
"""
_COST = """
def compiled(constants, t, count, points, out, _):
    {constants}
    for j in range(count):
        x, y = points[j], points[PARTNER + j]
        {body[0]}
        out[j] = {0}
"""

_compiled: dict[tuple[FormulaTemplate, str], Any] = {}


class Code(NamedTuple):
    """What advances one model: two compiled functions, and the `constants` that they take."""

    stepper: Any
    coefficients: Any
    constants: Sequence[Any]


def code_for(model: SDE, stepper: Any = None) -> Code:
    """The code that runs `model` with a shared stepper, or else with Euler's scheme."""
    shape, constants = template_of(model)
    fused = stepper is None
    if function := _function(shape, _EULER if fused else _COEFFICIENTS):
        return Code(function if fused else stepper, function, constants)
    interpreter = _interpreter()
    row = interpreter.encode(shape, constants, slopes=not fused)
    return Code(interpreter.euler if fused else stepper, interpreter.coefficients, row)


def code_for_cost(running: Expr) -> tuple[Any, Sequence[Any]]:
    """A function that gives a running cost in the place of a drift, and its constants."""
    shape, constants = template_of_cost(running)
    if function := _function(shape, _COST):
        return function, constants
    interpreter = _interpreter()
    return interpreter.coefficients, interpreter.encode(shape, constants, slopes=False)


def _interpreter() -> Any:
    with threads.COMPILING:
        from aw_core.simulation.kernel import interpreter
    return interpreter


@cache
def _built_in() -> frozenset[FormulaTemplate]:
    return frozenset(template_of(family.model())[0] for family in FAMILIES.values())


def _function(shape: FormulaTemplate, template: str) -> Any:
    """A template, filled with a shape's formulas and compiled. None if there is no room."""
    with threads.COMPILING:
        if (shape, template) not in _compiled:
            used = sum(other not in _built_in() for other, _ in _compiled)
            if used >= MAX_COMPILED and shape not in _built_in():
                return None
            loops = shape.with_slopes() if template == _COEFFICIENTS else [shape.formulas]
            _compiled[shape, template] = _compile(
                _source(template, shape.size, loops),
                calling.STEPPER if template == _EULER else calling.COEFFICIENTS,
                on_disk=shape in _built_in(),
            )
        return _compiled[shape, template]


def _source(template: str, size: int, loops: Sequence[Sequence[Expr]]) -> str:
    """Fill in a template with a body for each of its loops, given the outputs of each."""
    results, bodies = [], []
    for outputs in loops:
        lines, places = flatten(outputs)
        values = [source_of(op, *(f"v{i}" for i in on)) if on else op for op, on in lines]
        bodies.append("; ".join(f"v{i} = {value}" for i, value in enumerate(values)))
        results += [f"v{place}" for place in places]
    constants = "; ".join(f"c{i} = constants[{i}]" for i in range(size))
    return template.format(*results, constants=constants, body=bodies)


def _compile(source: str, signature: Any, *, on_disk: bool) -> Any:
    scope = {**vars(kernel), **vars(vector_math), "inf": math.inf, "nan": math.nan}
    # Numba caches only what has a file, and tells a file's functions apart by their names.
    exec(compile(source, __file__, "exec"), scope)
    function = scope["compiled"]
    function.__qualname__ += f"_{hashlib.sha256(source.encode()).hexdigest()[:16]}"
    return compilation.callback(function, signature, cache=on_disk)
