"""Reports of progress from long work."""

import reprlib
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

from aw_core.errors import AWError

Progress: TypeAlias = Callable[[float], None] | bool | None
"""Called with the share of the work that is done. An exception that it raises stops the work.

A public call also takes True, which `with_bar` turns into such a function.
"""

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

_BAR = "{l_bar}{bar}| {elapsed}<{remaining}"  # The work has no unit, so no count or rate is shown.


def with_bar(work: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Let a function's keyword `progress` be True, for a tqdm bar, and refuse what is no use."""

    @wraps(work)
    def shown(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Value:
        progress = kwargs.get("progress")
        if progress is None or progress is False or callable(progress):
            return work(*args, **kwargs)
        if progress is not True:
            raise AWError(
                "progress must be True for a bar, False or None for none, or a function of the "
                f"share that is done, not {reprlib.repr(progress)}."
            )
        with _bar(work.__name__) as bar:

            def advance(share: float) -> None:
                bar.update(max(int(100 * share) - bar.n, 0))

            kwargs["progress"] = advance
            value = work(*args, **kwargs)
            advance(1.0)
            return value

    return shown


def _bar(title: str) -> Any:
    # In a notebook without widgets tqdm warns, though its text bar does as well.
    with warnings.catch_warnings(action="ignore"):
        from tqdm.auto import tqdm  # type: ignore[import-untyped, unused-ignore]

    return tqdm(desc=title, total=100, bar_format=_BAR, miniters=0)


def report(progress: Progress, share: float) -> None:
    """Tell `progress`, if there is one."""
    if callable(progress):
        progress(min(share, 1.0))


def part(progress: Progress, index: float, count: float) -> Progress:
    """The progress of one of `count` equal parts of the work."""
    return lambda share: report(progress, (index + share) / count)
