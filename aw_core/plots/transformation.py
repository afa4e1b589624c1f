"""The transformation G, and the coefficients before and after it."""

import numpy as np

from aw_core.plots import style
from aw_core.plots.style import Figure
from aw_core.simulation.transformed import SHARES, Bump, Transformed


def bump_panels(bump: Bump) -> dict[str, Figure]:
    """The four panels of Figure 2. Stretches where G does not increase are marked."""
    g, slope, bend = bump.values
    panels, folds = {}, not np.isnan(bump.falls).all()
    for name, title, y in (
        ("The map", "G(x)", g),
        ("Its distance from the identity", "G(x) − x", g - bump.x),
        ("Its first derivative", "G′(x)", slope),
        ("Its second derivative", "G″(x)", bend),
    ):
        traces = [
            style.line(bump.x, y, title, style.RESULT, showlegend=False),
            style.line(bump.falls, y, "Not increasing", style.CONTRAST, width=6, showlegend=folds),
        ]
        shapes = [style.rule("y", 0)] if y is slope and folds else []
        panels[name] = style.figure(traces, "x", title, height=210, shapes=shapes)
    return panels


def before_and_after(result: Transformed, coefficient: str, share: float) -> Figure:
    """The "drift" or the "diffusion" of X, and of G(X) when this share of G is applied."""
    symbol, values = "b" if coefficient == "drift" else "σ", getattr(result, coefficient)
    index = int(np.abs(np.array(SHARES) - share).argmin())
    traces = [
        style.line(result.z[0], values[0], f"{symbol}, of X", style.REFERENCE, "dash"),
        style.line(result.z[index], values[index], "Transformed, of G(X)", style.RESULT, width=3),
    ]
    # The axis fits every share, so that the curve moves within it.
    low, high = (float(end(values[np.isfinite(values)])) for end in (np.min, np.max))
    margin = (high - low) / 20 or abs(high) or 1.0
    y = style.axis(coefficient.capitalize(), range=[low - margin, high + margin])
    return style.figure(traces, "State", y)
