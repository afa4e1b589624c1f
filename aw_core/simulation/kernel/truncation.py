"""Where the monotone schemes stop the noise. It serves both Python and the compiled kernel."""

import math


def truncation_level(h: float) -> float:
    """A_h = 2√(−h log h) (Definition 2.15)."""
    return 2 * math.sqrt(-h * math.log(h))
