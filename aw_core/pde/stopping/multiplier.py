"""The least r²/(2θ) + G(θ) over θ > 0, from few values of G.

G(θ) is the most that a shift δ adds to the reward, less the penalty E∫δ²dt/(2θ). The sum is convex
in 1/θ, so three values bound how far the least of them is from the minimum. θ is measured in
octaves, and only binary fractions of those are tried, so that other radii meet the same values.
"""

from collections.abc import Callable
from typing import NamedTuple

_TOLERANCE = 8e-3  # Of the gain. A parabola through the last three values then does far better.
_MOST_VALUES = 40  # Enough to cross any range of θ in doubling steps, and then to close in.
_SPARE = 1e-3  # A radius whose price is under this share of the gain is not all needed.


class Least(NamedTuple):
    """The minimum, which is the most that a shift within the radius adds to the reward."""

    gain: float
    octave: float
    error: float
    spare: bool = False
    """Whether a smaller radius would gain as much."""


def least(
    price: Callable[[float], float],
    gain: Callable[[float], float],
    start: float,
    step: float,
    typical: float,
) -> Least:
    """Minimise `price` + `gain`, both of an octave, to a share of that or of a `typical` gain."""
    start = round(start / step) * step
    totals = {u: price(u) + gain(u) for u in (start - step, start, start + step)}
    while True:
        octaves = sorted(totals)
        i = min(range(len(octaves)), key=lambda k: totals[octaves[k]])
        u, size = octaves[i], max(totals[octaves[i]], typical)
        exhausted = len(totals) == _MOST_VALUES
        if i and price(u) <= _SPARE * size and i == len(octaves) - 1:
            return Least(totals[u] - price(u), u, price(u), spare=True)
        if i in (0, len(octaves) - 1):
            if exhausted:
                return Least(totals[u], u, size)
            new = u + 2 * (u - octaves[i - 1 if i else 1])
        else:
            left, right = octaves[i - 1], octaves[i + 1]
            rise_left, rise_right = totals[left] - totals[u], totals[right] - totals[u]
            ratio = (2 ** (u - left) - 1) / (1 - 2 ** (u - right))  # Of the widths in 1/θ.
            room_left, room_right = rise_right * ratio, rise_left / ratio
            if (room := max(room_left, room_right)) <= _TOLERANCE * size or exhausted:
                move, fall = _vertex(left - u, rise_left, right - u, rise_right)
                return Least(totals[u] - min(fall, room), u + move, room / 4)
            new = (u + (left if room_left > room_right else right)) / 2
        totals[new] = price(new) + gain(new)


def _vertex(a: float, rise_a: float, b: float, rise_b: float) -> tuple[float, float]:
    """Where the parabola through the origin and two higher points is lowest, and how deep."""
    bend = (rise_b / b - rise_a / a) / (b - a)
    move = (b - rise_b / b / bend) / 2 if bend else 0.0
    return move, bend * move * move
