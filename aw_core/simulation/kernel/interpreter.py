"""Run any formula without compiling it.

A program travels in the `constants` row. Each instruction fills one register, which is a block of
numbers, so the cost of reading the instruction is shared by all the points.

The row holds the number of registers, then where the drift's instructions begin, where the
diffusion's begin, and where they end. An instruction is an operation, a target and two operands.
A running cost takes the place of the drift, and has no diffusion.
"""

import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from aw_core import compilation
from aw_core.compilation import Pointer, invoke, offset
from aw_core.formulas.expression import Expr
from aw_core.formulas.operations import OPERATIONS
from aw_core.simulation import kernel
from aw_core.simulation.kernel import BLOCK, DIFFUSION, DRIFT, HIGH, LOW, MIRROR, ROWS, vector_math
from aw_core.simulation.kernel.calling import COEFFICIENTS, stepper
from aw_core.simulation.kernel.program import FormulaTemplate, flatten, source_of
from aw_core.simulation.kernel.vector_math import clip

_HEADER = 4
"""Numbers in the row before its first instruction."""
_WIDTH = 4
"""Numbers in an instruction."""

# What each operation leaves in its target. The target of "store" is a block of the output.
_VALUES = {
    "number": "number",
    "x": "points[j]",
    "y": "points[PARTNER + j]",
    "t": "t",
    "store": "a[j]",
    **{op: source_of(op, "a[j]", "b[j]") for op in sorted(OPERATIONS)},
}
_CODES = {op: code for code, op in enumerate(_VALUES)}

_INTERPRETER = """
def {name}(row, t, count, points, out, wanted):
    registers = np.empty(int(row[0]) * BLOCK)
    begin, end = row[1 if wanted & DRIFT else 2], row[3 if wanted & DIFFUSION else 2]
    for at in range(int(begin), int(end), {width}):
        code, block, number = int(row[at]), int(row[at + 1]) * BLOCK, row[at + 2]
        target = offset(out, block) if code == {store} else offset(registers, block)
        a = offset(registers, 0 if code == {number} else int(number) * BLOCK)
        b = offset(registers, int(row[at + 3]) * BLOCK)
        {branches}
    for j in range(count if wanted & DIFFUSION else 0):
        sigma, slope = out[2 * BLOCK + j], out[3 * BLOCK + j]
        out[2 * BLOCK + j], out[3 * BLOCK + j] = abs(sigma), -slope if sigma < 0 else slope
"""
_BRANCH = """if code == {0}:
            for j in range(count):
                target[j] = {1}
        """


def _build() -> Any:
    """Write the interpreter from the same lines as compiled formulas, so that they agree."""
    branches = "el".join(_BRANCH.format(*branch) for branch in enumerate(_VALUES.values()))
    # Numba's disk cache does not watch `OPERATIONS`, but it tells functions apart by their names.
    name = f"interpret_{zlib.crc32(branches.encode())}"
    source = _INTERPRETER.format(name=name, branches=branches, width=_WIDTH, **_CODES)
    scope = {**vars(kernel), **vars(vector_math), "np": np, "offset": offset}
    # Numba caches on disk only what belongs to a file.
    exec(compile(source, __file__, "exec"), scope)
    return compilation.callback(scope[name], COEFFICIENTS, cache=True)


coefficients = _build()
"""b, b′, |σ| and |σ|′ of the program in `constants`."""


@stepper
def euler(
    coefficients: int, constants: Pointer, settings: Pointer, clock: Pointer,
    rows: int, noise: Pointer, state: Pointer, out: Pointer, scratch: Pointer,
) -> None:  # fmt: skip
    """The step that `codegen` fuses with a compiled formula."""
    low, high, mirror = settings[LOW], settings[HIGH], settings[MIRROR] != 0
    points, at = scratch, offset(scratch, BLOCK)
    for row in range(rows):
        t, h = clock[row], clock[ROWS + row]
        for j in range(BLOCK):
            points[j] = clip(state[j], low, high)
        invoke(coefficients, (constants, t, BLOCK, points, at, DRIFT | DIFFUSION))
        for j in range(BLOCK):
            z = state[j] + at[j] * h + at[2 * BLOCK + j] * noise[row * BLOCK + j]
            x = clip(z, low, high)
            if mirror:
                x = z = x + (x - z)
            state[j], out[row * BLOCK + j] = z, x


def encode(template: FormulaTemplate, constants: Sequence[Expr], *, slopes: bool) -> list[Any]:
    """The row that makes `coefficients` evaluate a template. The slopes may be left out."""
    values = {f"c{i}": constant for i, constant in enumerate(constants)}
    return [values.get(cell, cell) for cell in _assemble(template, slopes)]


@lru_cache(maxsize=64)
def _assemble(template: FormulaTemplate, slopes: bool) -> tuple[Any, ...]:
    """A template's row, with names in the place of its constants."""
    row: list[Any] = [0, _HEADER, 0, 0]
    parts = template.with_slopes() if slopes else [(formula,) for formula in template.formulas]
    for part, outputs in enumerate(parts):
        lines, results = flatten(outputs)
        last_use = {operand: i for i, line in enumerate(lines) for operand in line.operands}
        free, held = list(reversed(range(len(lines)))), list[int]()
        for i, (op, operands) in enumerate(lines):
            # A target is never one of its own operands, since such a loop would not vectorise.
            held.append(free.pop())
            if op in _CODES:
                row += [_CODES[op], held[i], *[*(held[k] for k in operands), 0, 0][:2]]
            else:
                row += [_CODES["number"], held[i], op if op.startswith("c") else float(op), 0]
            free += [held[k] for k in set(operands) if last_use[k] == i and k not in results]
        for block, result in enumerate(results, start=2 * part):
            row += [_CODES["store"], block, held[result], 0]
        row[0] = max(row[0], max(held) + 1)
        row[2 + part] = row[3] = len(row)
    return tuple(row)
