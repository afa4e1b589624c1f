"""What a link of version 2 means by leaving something out. Add to this, but never change it.

A new setting takes one line in `SETTINGS`, with the value that keeps older links as they were.
The defaults of `Scenario` and of the families may then change freely.
"""

from aw_core.models.sde import START

SETTINGS = {
    "compare": "perturb",
    "vary": "k",
    "shift": "0.5",
    "vary_other": "kappa",
    "p": "2",
    "T": "1",
    "steps": "256",
    "paths": "2048",
    "seed": "0",
    "scheme": "auto",
    "curves": "one",
    "axes": "linear",
    "quantity": "distance",
    "rtol": "off",
    "epsilon": "0.3",
    "gap": "0.5",
    "spread": "2",
    "landing": "0",
    "knob": "gap",
    "table_x": "0.25,-0.5,-2~0.25,-0.5,2~0.5,0.5,0",
    "table_y": "0.25,-0.5,-2~0.25,-0.5,0~0.25,0.5,-2~0.25,0.5,2",
    "table_p": "2",
    "rho": "0.5",
    "finest": "28",
    "xi": "0",
    "alpha": "1",
    "c0": "0.5",
    "share": "1",
    "rivals": "euler,transformed",
    "far_start": "6.5",
    "few_steps": "16",
    "step": "4",
    "stepped": "example",
    "change": "scaled",
    "nudge": "0.1",
    "across": "",
    "up": "",
    "radius": "14",
    "cell": "330",
    "payoff": "a",
    "sense": "max",
    "level": "",
    "cut": "5",
    "tab": "0",
    "image": "svg",
    "tour": "0",
    "span": "own",
    "cost": "distance",
    "running": "",
    "terminal": "",
    "goal": "min",
    "moment": "10",
}
"""Each as a link spells it."""

MODELS = {"reference": "sign", "other": "ou"}

VALUES: dict[str, dict[str, float]] = {
    "brownian": {"mu": 0, "sigma": 1, START: 0},
    "ou": {"kappa": 2, "eta": 0, "sigma": 0.5, START: 1},
    "gbm": {"mu": 0.05, "sigma": 0.2, START: 1},
    "cir": {"kappa": 1, "eta": 1, "gamma": 1, START: 1},
    "sign": {"k": 0.5, "sigma": 1, START: 0},
    "cubic": {"mu": 0, "k": 1, "sigma": 1, START: 1},
    "jump": {"mu": 0.5, "k": 2, "xi": 1, "sigma": 1, START: 1},
    "dividends": {"mu": 0.1, "u": 0.5, "l": 1.2, "rho": 0.3, START: 1},
    "exponential": {"mu": 1, "k": 1, "xi": 0, "sigma": 1, START: 0},
    "holder": {"mu": 0, "k": 1, "sigma": 1, START: 0},
    "seasonal": {"kappa": 3, "A": 1, "sigma": 0.3, START: 0},
    "cev": {"mu": 0.05, "sigma": 0.2, "S": 100, "beta": 0.5, START: 100},
    "ckls": {"kappa": 0.5, "eta": 0.05, "sigma": 0.2, "gamma": 0.75, START: 0.04},
    "logistic": {"r": 5, "K": 10000, "sigma": 0.3, START: 1000},
    "gompertz": {"r": 3, "K": 3000, "sigma": 0.3, START: 100},
    "double_well": {"mu": 0, "a": 4, "b": 4, "sigma": 1.5, START: -1},
    "wright_fisher": {"s": 1, "u": 0.01, "v": 0.01, "N": 5000, START: 0.3},
}
"""A value that is not listed here is always written."""
