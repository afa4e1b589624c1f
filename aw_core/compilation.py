"""How Numba compiles our functions, keeps them on disk, and lets them call each other.

A function that is kept on disk may call only this file and its own package: a change anywhere
else would not outdate its code.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import caching, ccallback, compiler_lock, serialize
from numba.extending import intrinsic

from aw_core import threads

Pointer: TypeAlias = Any
"""The address of some float64 numbers, indexed like a flat array."""

POINTER = types.CPointer(types.float64)
"""Numba's type of a `Pointer`."""

# With the "numpy" error model, 1/0 is infinite instead of raising, so that loops vectorise.
OPTIONS: dict[str, Any] = {"error_model": "numpy"}

_Function = TypeVar("_Function", bound=Callable[..., Any])

threads.wait_before_fork(compiler_lock.global_compiler_lock)


def entry_point(function: _Function) -> _Function:
    """Compile a function that Python calls, at its first call. It releases the GIL."""
    compiled = numba.njit(nogil=True, **OPTIONS)(function)
    _keep_on_disk(compiled, function)
    return cast(_Function, compiled)


def callback(function: Callable[..., None], signature: Any, *, cache: bool) -> Any:
    """Compile, at once, a function that other compiled code calls through its address."""
    compiled = ccallback.CFunc(function, (signature.args, signature.return_type), {}, dict(OPTIONS))
    if cache:
        _keep_on_disk(compiled, function)
    compiled.compile()
    return compiled


def inline(function: _Function) -> _Function:
    """Compile a helper into its callers."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    # "contract" fuses a product with a sum. Unlike the other flags, it leaves inf and NaN alone.
    return cast(_Function, numba.njit(fastmath={"contract"}, **OPTIONS, **options)(function))


def _keep_on_disk(compiled: Any, function: Callable[..., Any]) -> None:
    """What Numba's `cache=True` does, with a cache that is never stale and never fails."""
    # Numba notices a change to a function's own file, but not to the files that it calls.
    function.__qualname__ += f"_{_fingerprint(Path(function.__code__.co_filename).parent)}"
    with suppress(RuntimeError, OSError):  # No folder can be written to.
        compiled._cache = _Cache(function)


@cache
def _fingerprint(package: Path) -> str:
    sources = [Path(__file__), *sorted(package.rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """What cannot be read is compiled again, and what cannot be written is not kept.

    Unpickling a damaged file can raise nearly anything, so every exception counts.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            with suppress(Exception):
                self.flush()  # A damaged index gives way to an empty one.
                super().save_overload(sig, data)


class _CheckedFiles:
    """Numba's files, with a checksum. Garbled machine code would load, and then crash or be wrong.

    The sum covers the key too: after a failed write, the index may name another signature's file.
    """

    def __init__(self, files: Any) -> None:
        self.files, self.flush = files, files.flush

    def save(self, key: Any, data: Any) -> None:
        code = serialize.dumps(data)
        self.files.save(key, (self._checksum(key, code), code))

    def load(self, key: Any) -> Any:
        checksum, code = self.files.load(key) or (None, b"")
        return pickle.loads(code) if checksum == self._checksum(key, code) else None

    @staticmethod
    def _checksum(key: Any, code: bytes) -> bytes:
        return hashlib.sha256(f"{numba.__version__} {key}".encode() + code).digest()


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

    return POINTER(numbers, types.intp), generate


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
