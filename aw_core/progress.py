"""Reports of progress from long work."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[float], None] | None
"""Called with the share of the work that is done. An exception that it raises stops the work."""


def report(progress: Progress, share: float) -> None:
    """Tell `progress`, if there is one."""
    if progress is not None:
        progress(min(share, 1.0))


def part(progress: Progress, index: float, count: float) -> Progress:
    """The progress of one of `count` equal parts of the work."""
    return lambda share: report(progress, (index + share) / count)
