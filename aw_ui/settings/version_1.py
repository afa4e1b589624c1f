"""What links of version 1 take for granted. None of this may change."""

import math
import re

from aw_core.models.sde import START
from aw_ui.settings.model_choice import ModelChoice

SETTINGS = frozenset(
    re.findall(
        r"\w+",
        """compare vary shift p T steps paths seed scheme curves axes quantity rtol epsilon gap
        spread landing knob table_x table_y table_p rho finest xi alpha c0 rivals far_start
        few_steps step stepped change nudge across up radius cell payoff sense level cut tab
        image""",
    )
)
"""Such a link spells out all of these, and no other."""

ONCE_REFUSED = re.compile(
    r"[\\$~∛⁺]|[a-z]\.[a-z]|_\{[^t]|[1𝟙]_|\^\{?\+|(?:sin|cos|tan|log|ln)h?[\^²³*]"
    r"|(?:log2|log10|[hH]eaviside|pow|power|where|clip|m..imum)\("
)
"""Notation that the first release could not read. Its links kept such a formula unread, with the
values of the formula before it, so values that do not fit are no sign of damage."""

_FREE = (-3, 3, 0.05)
_SLIDERS: dict[str, dict[str, tuple[float, float, float]]] = {
    "brownian": {"mu": (-2, 2, 0.05), "sigma": (0, 2, 0.05), START: (-2, 2, 0.05)},
    "ou": {"kappa": (0, 10, 0.1), "eta": (-2, 2, 0.05), "sigma": (0, 2, 0.05),
           START: (-2, 2, 0.05)},
    "gbm": {"mu": (-0.5, 0.5, 0.01), "sigma": (0, 0.8, 0.01), START: (0.1, 5, 0.1)},
    "cir": {"kappa": (0, 5, 0.05), "eta": (0, 3, 0.05), "gamma": (0, 3, 0.05), START: (0, 3, 0.05)},
    "sign": {"k": (-2, 2, 0.05), "sigma": (0.2, 2, 0.05), START: (-2, 2, 0.05)},
    "cubic": {"mu": (-2, 2, 0.05), "k": (0.1, 3, 0.05), "sigma": (0, 2, 0.05), START: (-5, 5, 0.1)},
    "jump": {"mu": (-1, 2, 0.05), "k": (0, 3, 0.05), "xi": (0.5, 2, 0.05),
             "sigma": (0.3, 1.5, 0.05), START: (0.1, 3, 0.05)},
    "dividends": {"mu": (0, 0.5, 0.01), "u": (0, 1, 0.01), "l": (0.5, 2, 0.01),
                  "rho": (0.1, 0.8, 0.01), START: (0.5, 2, 0.01)},
    "exponential": {"mu": (-1, 3, 0.05), "k": (-1.5, 1.5, 0.05), "xi": (-1, 1, 0.05),
                    "sigma": (0.6, 2, 0.05), START: (-2, 3, 0.05)},
    "holder": {"mu": (-2, 2, 0.05), "k": (-2, 2, 0.05), "sigma": (0.2, 2, 0.05),
               START: (-2, 2, 0.05)},
    "seasonal": {"kappa": (0, 10, 0.1), "A": (0, 3, 0.05), "sigma": (0, 2, 0.05),
                 START: (-2, 2, 0.05)},
    "cev": {"mu": (-0.2, 0.2, 0.01), "sigma": (0, 0.6, 0.01), "S": (50, 200, 1),
            "beta": (0.1, 1.5, 0.05), START: (10, 200, 1)},
    "ckls": {"kappa": (0, 3, 0.05), "eta": (0, 0.15, 0.001), "sigma": (0, 1.5, 0.01),
             "gamma": (0.5, 1.5, 0.05), START: (0.001, 0.15, 0.001)},
    "logistic": {"r": (0, 10, 0.1), "K": (1000, 50000, 100), "sigma": (0.01, 1, 0.01),
                 START: (100, 20000, 100)},
    "gompertz": {"r": (0, 10, 0.1), "K": (500, 10000, 50), "sigma": (0, 1, 0.01),
                 START: (10, 5000, 10)},
    "double_well": {"mu": (-2, 2, 0.05), "a": (0, 8, 0.1), "b": (0.5, 8, 0.1),
                    "sigma": (0, 3, 0.05), START: (-2, 2, 0.05)},
    "wright_fisher": {"s": (-10, 10, 0.1), "u": (0, 0.5, 0.01), "v": (0, 0.5, 0.01),
                      "N": (500, 20000, 100), START: (0.01, 0.99, 0.01)},
}  # fmt: skip
"""The ends and the step of each slider."""


def map_reach(choice: ModelChoice, name: str) -> float:
    """How far the map went to each side, which decides what `cell` and `radius` pick."""
    low, high, step = _SLIDERS.get(choice.family, {}).get(name, _FREE)
    if not low <= (value := choice.value(name)) <= high:
        size = 10.0 ** math.ceil(math.log10(max(abs(value), step)))
        low, high = (-size, high) if value < 0 else (0.0, max(size, high))
    return (round(high - value, 10) - round(low - value, 10)) / 4
