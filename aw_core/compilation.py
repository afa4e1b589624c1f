"""How the kernel is compiled, and how its parts call each other."""

import hashlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from aw_core.simulation.kernel import BLOCK, SCRATCH

Pointer: TypeAlias = Any
"""The address of some float64 numbers, indexed like a flat array."""

_Function = TypeVar("_Function", bound=Callable[..., Any])

_NUMBERS = types.CPointer(types.float64)
STEPPER = types.void(types.intp, *[_NUMBERS] * 3, types.int64, *[_NUMBERS] * 4)
"""(coefficients, constants, settings, clock, rows, noise, state, out, scratch), where a row takes
its coefficients at the time clock[row], and its step is clock[ROWS + row]"""
COEFFICIENTS = types.void(_NUMBERS, types.float64, types.int64, _NUMBERS, _NUMBERS, types.int64)
"""(constants, t, count, points, out, wanted), where out has a block each for b, b′, |σ| and |σ|′,
and the bits DRIFT and DIFFUSION of `wanted` say which pairs to fill"""

# With the "numpy" error model, 1/0 is infinite instead of raising, so that loops vectorise.
OPTIONS: dict[str, Any] = {"error_model": "numpy"}

# Numba's disk cache notices a change to a function's own file, but not to the files it calls.
_KERNEL = Path(__file__).parent / "simulation" / "kernel"
_SOURCES = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted([Path(__file__), *_KERNEL.glob("*.py")]))
).hexdigest()[:8]


def _cached(compiler: Callable[..., Any], function: Callable[..., Any]) -> Any:
    function.__qualname__ += f"_{_SOURCES}"
    try:
        return compiler(cache=True)(function)
    except RuntimeError:  # No folder can be written to.
        return compiler(cache=False)(function)


def entry_point(function: _Function) -> _Function:
    """Compile a function that Python calls. It releases the GIL."""
    return cast(_Function, _cached(partial(numba.njit, nogil=True, **OPTIONS), function))


def callback(function: Callable[..., None], signature: Any, *, cache: bool) -> Any:
    """Compile a function that the kernel calls through its address."""
    compiler = partial(numba.cfunc, signature, **OPTIONS)
    return _cached(compiler, function) if cache else compiler()(function)


def stepper(function: Callable[..., None], *, cache: bool = True) -> Any:
    """Compile a function with the signature `STEPPER`."""
    return callback(function, STEPPER, cache=cache)


def blocks(count: int) -> range:
    """Where each of `count` blocks begins in a stepper's scratch space, to be given names."""
    assert count * BLOCK <= SCRATCH
    return range(0, count * BLOCK, BLOCK)


def inline(function: _Function) -> _Function:
    """Compile a helper into its callers."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    # "contract" fuses a product with a sum. Unlike the other flags, it leaves inf and NaN alone.
    return cast(_Function, numba.njit(fastmath={"contract"}, **OPTIONS, **options)(function))


# What follows are single machine operations that Numba has no Python spelling for.
_primitive: Callable[[Callable[..., Any]], Any] = intrinsic


@_primitive
def invoke(_context: Any, address: Any, arguments: Any) -> Any:
    """Call the compiled function at `address` with a tuple of arguments."""

    def generate(_: Any, builder: Any, signature: Any, values: Any) -> None:
        unpacked = [builder.extract_value(values[1], i) for i in range(len(signature.args[1]))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in unpacked])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), unpacked)

    return types.void(address, arguments), generate


@_primitive
def offset(_context: Any, numbers: Any, index: Any) -> Any:
    """The pointer to `numbers[index]`, where `numbers` is a pointer or a contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = values[0]
        if isinstance(signature.args[0], types.Array):
            start = context.make_array(signature.args[0])(context, builder, start).data
        return builder.gep(start, [values[1]])

    return _NUMBERS(numbers, types.intp), generate


@_primitive
def _to_bits(_context: Any, _number: Any) -> Any:
    """The 64 bits of a float, as an integer."""
    return types.int64(types.float64), lambda c, b, s, values: b.bitcast(values[0], ir.IntType(64))


@_primitive
def _from_bits(_context: Any, _bits: Any) -> Any:
    """The float with these 64 bits."""
    return types.float64(types.int64), lambda c, b, s, values: b.bitcast(values[0], ir.DoubleType())


to_bits: Callable[[float], int] = _to_bits
from_bits: Callable[[Any], float] = _from_bits
