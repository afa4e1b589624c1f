"""The built-in models. A new family is one more entry in `FAMILIES`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from aw_core.models.sde import SDE, START


class Slider(NamedTuple):
    """What a parameter means, its default, and the range that the app offers for values like it."""

    meaning: str
    default: float
    low: float
    high: float
    step: float = 0.05


class Domain(NamedTuple):
    """The values for which a parameter has its meaning, and those values in words."""

    low: float
    high: float
    words: str

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high


REAL = Domain(-math.inf, math.inf, "any number")
_FROM_ZERO = Domain(0.0, math.inf, "zero or more")
_POSITIVE = Domain(math.ulp(0.0), math.inf, "more than zero")
_SHARE = Domain(0.0, 1.0, "from 0 to 1")


@dataclass(frozen=True)
class Family:
    """A pair of formulas with a slider for each parameter and for the start."""

    title: str
    use: str
    drift: str
    diffusion: str
    sliders: Mapping[str, Slider]
    perturb: tuple[str, float]
    """The parameter that is perturbed at first, and by how much."""
    domains: Mapping[str, Domain]
    """For the parameters that cannot be just any number."""

    def model(self, values: Mapping[str, float] | None = None) -> SDE:
        """The family's SDE at `values`, and at the defaults for the rest."""
        given = values or {}
        params = {name: given.get(name, slider.default) for name, slider in self.sliders.items()}
        x0 = params.pop(START)
        return SDE(self.drift, self.diffusion, x0, params)


_NOISE = Slider("Noise", 1.0, 0.0, 2.0)

FAMILIES: dict[str, Family] = {
    "brownian": Family(
        "Brownian motion with drift",
        "The simplest case: every distance here has a closed form.",
        "mu",
        "sigma",
        {
            "mu": Slider("Drift", 0.0, -2.0, 2.0),
            "sigma": _NOISE,
            START: Slider("Start", 0.0, -2.0, 2.0),
        },
        perturb=("sigma", 0.5),
        domains={"sigma": _FROM_ZERO},
    ),
    "ou": Family(
        "Ornstein–Uhlenbeck",
        "A quantity pulled back to a level, such as a temperature or a spread.",
        "kappa*(eta - x)",
        "sigma",
        {
            "kappa": Slider("Speed of reversion", 2.0, 0.0, 10.0, 0.1),
            "eta": Slider("Long-run level", 0.0, -2.0, 2.0),
            "sigma": Slider("Noise", 0.5, 0.0, 2.0),
            START: Slider("Start", 1.0, -2.0, 2.0),
        },
        perturb=("kappa", 2.0),
        domains={"kappa": _FROM_ZERO, "sigma": _FROM_ZERO},
    ),
    "gbm": Family(
        "Geometric Brownian motion",
        "The share price of the Black–Scholes model.",
        "mu*x",
        "sigma*x",
        {
            "mu": Slider("Growth rate", 0.05, -0.5, 0.5, 0.01),
            "sigma": Slider("Volatility", 0.2, 0.0, 0.8, 0.01),
            START: Slider("Start", 1.0, 0.1, 5.0, 0.1),
        },
        perturb=("sigma", 0.1),
        domains={"sigma": _FROM_ZERO, START: _POSITIVE},
    ),
    "cir": Family(
        "Cox–Ingersoll–Ross",
        "An interest rate or a variance that reverts to a level and is never negative.",
        "kappa*(eta - x)",
        "gamma*sqrt(x)",
        {
            "kappa": Slider("Speed of reversion", 1.0, 0.0, 5.0),
            "eta": Slider("Long-run level", 1.0, 0.0, 3.0),
            "gamma": Slider("Volatility", 1.0, 0.0, 3.0),
            START: Slider("Start", 1.0, 0.0, 3.0),
        },
        perturb=("gamma", 0.3),
        domains={"kappa": _FROM_ZERO, "eta": _FROM_ZERO, "gamma": _FROM_ZERO, START: _FROM_ZERO},
    ),
    "sign": Family(
        "Sign drift",
        "A push away from zero that flips there (Example 7.3).",
        "k*sign(x)",
        "sigma",
        {
            "k": Slider("Push", 0.5, -2.0, 2.0),
            "sigma": Slider("Noise", 1.0, 0.2, 2.0),
            START: Slider("Start", 0.0, -2.0, 2.0),
        },
        perturb=("k", 0.5),
        domains={"sigma": _FROM_ZERO},
    ),
    "cubic": Family(
        "Cubic drift",
        "A restoring force so strong that explicit Euler can blow up (Example 4.3).",
        "mu - k*x^3",
        "sigma",
        {
            "mu": Slider("Constant push", 0.0, -2.0, 2.0),
            "k": Slider("Restoring force", 1.0, 0.1, 3.0),
            "sigma": _NOISE,
            START: Slider("Start", 1.0, -5.0, 5.0, 0.1),
        },
        perturb=("mu", 0.5),
        domains={"k": _FROM_ZERO, "sigma": _FROM_ZERO},
    ),
    "jump": Family(
        "Jump with |x| diffusion",
        "A drift that jumps at a threshold, and noise that vanishes at zero (Example 4.3).",
        "mu - k*sign(x - xi)",
        "sigma*abs(x)",
        {
            "mu": Slider("Constant push", 0.5, -1.0, 2.0),
            "k": Slider("Pull to the threshold", 2.0, 0.0, 3.0),
            "xi": Slider("Threshold", 1.0, 0.5, 2.0),
            "sigma": Slider("Volatility", 1.0, 0.3, 1.5),
            START: Slider("Start", 1.0, 0.1, 3.0),
        },
        perturb=("mu", 0.5),
        domains={"sigma": _FROM_ZERO},
    ),
    "dividends": Family(
        "Threshold dividends",
        "A firm that pays dividends while its value is above a threshold (Example 4.3).",
        "(mu - u*(x >= l))*x",
        "rho*x",
        {
            "mu": Slider("Growth rate", 0.1, 0.0, 0.5, 0.01),
            "u": Slider("Dividend rate", 0.5, 0.0, 1.0, 0.01),
            "l": Slider("Threshold", 1.2, 0.5, 2.0, 0.01),
            "rho": Slider("Volatility", 0.3, 0.1, 0.8, 0.01),
            START: Slider("Start", 1.0, 0.5, 2.0, 0.01),
        },
        perturb=("u", -0.3),
        domains={"u": _FROM_ZERO, "rho": _FROM_ZERO, "l": _POSITIVE, START: _POSITIVE},
    ),
    "exponential": Family(
        "Exponential drift with a jump",
        "A jump and exponential growth at once: the case that the paper's scheme was made for.",
        "mu - exp(x) - k*(x >= xi)",
        "sigma",
        {
            "mu": Slider("Constant push", 1.0, -1.0, 3.0),
            "k": Slider("Size of the jump", 1.0, -1.5, 1.5),
            "xi": Slider("Threshold", 0.0, -1.0, 1.0),
            "sigma": Slider("Noise", 1.0, 0.6, 2.0),
            START: Slider("Start", 0.0, -2.0, 3.0),
        },
        perturb=("mu", 0.5),
        domains={"sigma": _FROM_ZERO},
    ),
    "holder": Family(
        "Hölder diffusion",
        "A bounded drift with a jump, and noise that is not Lipschitz (Example 5.3).",
        "mu + k*sign(x)",
        "sigma + sqrt(min(abs(x), 4))",
        {
            "mu": Slider("Constant push", 0.0, -2.0, 2.0),
            "k": Slider("Push from zero", 1.0, -2.0, 2.0),
            "sigma": Slider("Least noise", 1.0, 0.2, 2.0),
            START: Slider("Start", 0.0, -2.0, 2.0),
        },
        perturb=("mu", 0.5),
        domains={"sigma": _FROM_ZERO},
    ),
    "seasonal": Family(
        "Seasonal mean reversion",
        "A level that follows the seasons and noise that grows with time, as for power prices.",
        "kappa*(A*sin(2*pi*t) - x)",
        "sigma*(1 + t)",
        {
            "kappa": Slider("Speed of reversion", 3.0, 0.0, 10.0, 0.1),
            "A": Slider("Seasonal swing", 1.0, 0.0, 3.0),
            "sigma": Slider("Noise", 0.3, 0.0, 2.0),
            START: Slider("Start", 0.0, -2.0, 2.0),
        },
        perturb=("A", 0.5),
        domains={"kappa": _FROM_ZERO, "sigma": _FROM_ZERO},
    ),
    "cev": Family(
        "Constant elasticity of variance (CEV)",
        "A share price whose volatility is σ at the price S and, for β < 1, rises as it falls.",
        "mu*x",
        "sigma*S*(x/S)^beta",
        {
            "mu": Slider("Growth rate", 0.05, -0.2, 0.2, 0.01),
            "sigma": Slider("Volatility", 0.2, 0.0, 0.6, 0.01),
            "S": Slider("Price with that volatility", 100.0, 50.0, 200.0, 1.0),
            "beta": Slider("Elasticity", 0.5, 0.1, 1.5),
            START: Slider("Start", 100.0, 10.0, 200.0, 1.0),
        },
        perturb=("beta", 0.25),
        domains={"sigma": _FROM_ZERO, "beta": _FROM_ZERO, "S": _POSITIVE, START: _POSITIVE},
    ),
    "ckls": Family(
        "Chan–Karolyi–Longstaff–Sanders (CKLS)",
        "An interest rate whose noise is a power of its level. γ = ½ is Cox–Ingersoll–Ross.",
        "kappa*(eta - x)",
        "sigma*x^gamma",
        {
            "kappa": Slider("Speed of reversion", 0.5, 0.0, 3.0),
            "eta": Slider("Long-run rate", 0.05, 0.0, 0.15, 0.001),
            "sigma": Slider("Volatility", 0.2, 0.0, 1.5, 0.01),
            "gamma": Slider("Elasticity", 0.75, 0.5, 1.5),
            START: Slider("Start", 0.04, 0.001, 0.15, 0.001),
        },
        perturb=("eta", 0.01),
        domains={
            "kappa": _FROM_ZERO,
            "eta": _FROM_ZERO,
            "sigma": _FROM_ZERO,
            "gamma": _FROM_ZERO,
            START: _FROM_ZERO,
        },
    ),
    "logistic": Family(
        "Logistic growth",
        "A population that grows until it fills its habitat, with time in years.",
        "r*x*(1 - x/K)",
        "sigma*x",
        {
            "r": Slider("Growth rate", 5.0, 0.0, 10.0, 0.1),
            "K": Slider("Capacity", 10_000.0, 1000.0, 50_000.0, 100.0),
            "sigma": Slider("Volatility", 0.3, 0.01, 1.0, 0.01),
            START: Slider("Start", 1000.0, 100.0, 20_000.0, 100.0),
        },
        perturb=("K", 1000.0),
        domains={"r": _FROM_ZERO, "sigma": _FROM_ZERO, START: _FROM_ZERO, "K": _POSITIVE},
    ),
    "gompertz": Family(
        "Gompertz growth",
        "A tumour's volume in mm³, whose growth slows as it gets larger, with time in years.",
        "r*x*log(K/x)",
        "sigma*x",
        {
            "r": Slider("Growth rate", 3.0, 0.0, 10.0, 0.1),
            "K": Slider("Capacity", 3000.0, 500.0, 10_000.0, 50.0),
            "sigma": Slider("Volatility", 0.3, 0.0, 1.0, 0.01),
            START: Slider("Start", 100.0, 10.0, 5000.0, 10.0),
        },
        perturb=("K", 300.0),
        domains={"r": _FROM_ZERO, "sigma": _FROM_ZERO, "K": _POSITIVE, START: _POSITIVE},
    ),
    "double_well": Family(
        "Double well",
        "A particle or a climate with two stable states, between which the noise makes it hop.",
        "mu + a*x - b*x^3",
        "sigma",
        {
            "mu": Slider("Tilt", 0.0, -2.0, 2.0),
            "a": Slider("Push from the barrier", 4.0, 0.0, 8.0, 0.1),
            "b": Slider("Steepness of the walls", 4.0, 0.5, 8.0, 0.1),
            "sigma": Slider("Noise", 1.5, 0.0, 3.0),
            START: Slider("Start", -1.0, -2.0, 2.0),
        },
        perturb=("mu", 0.5),
        domains={"sigma": _FROM_ZERO, "b": _POSITIVE},
    ),
    "wright_fisher": Family(
        "Wright–Fisher",
        "An allele's frequency among N individuals, with time and rates per 1,000 generations.",
        "s*x*(1 - x) + u*(1 - x) - v*x",
        "sqrt(1000*x*(1 - x)/(2*N))",
        {
            "s": Slider("Selection", 1.0, -10.0, 10.0, 0.1),
            "u": Slider("Mutation to the allele", 0.01, 0.0, 0.5, 0.01),
            "v": Slider("Mutation from it", 0.01, 0.0, 0.5, 0.01),
            "N": Slider("Population", 5000.0, 500.0, 20_000.0, 100.0),
            START: Slider("Start", 0.3, 0.01, 0.99, 0.01),
        },
        perturb=("s", 0.5),
        domains={"u": _FROM_ZERO, "v": _FROM_ZERO, "N": _POSITIVE, START: _SHARE},
    ),
}
