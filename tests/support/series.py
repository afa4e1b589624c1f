"""Series drawn without the library, and the exact likelihoods of some families."""

import math

import numpy as np
import pandas as pd
from scipy import optimize, stats

from aw_core import SDE

MODELS = {
    "ou": SDE("kappa*(eta - x)", "sigma", params={"kappa": 1, "eta": 1, "sigma": 1}),
    "gbm": SDE("mu*x", "sigma*x", params={"mu": 1, "sigma": 1}),
    "cir": SDE("kappa*(eta - x)", "sigma*sqrt(x)", params={"kappa": 1, "eta": 1, "sigma": 1}),
}


def _law(family, params, x, h):
    """A SciPy distribution for the next value, and its arguments."""
    if family == "gbm":
        mu, sigma = params
        return stats.lognorm, (sigma * h**0.5, 0, x * np.exp((mu - sigma**2 / 2) * h))
    kappa, eta, sigma = params
    decay = np.exp(-kappa * h)
    if family == "ou":
        return stats.norm, (eta + (x - eta) * decay, sigma * ((1 - decay**2) / (2 * kappa)) ** 0.5)
    unit = sigma**2 * (1 - decay) / (4 * kappa)
    return stats.ncx2, (4 * kappa * eta / sigma**2, x * decay / unit, 0, unit)


def draw(family, params, x0, steps, rng):
    """The values before and after steps of the given lengths."""
    values = [x0]
    for h in steps:
        law, arguments = _law(family, params, values[-1], h)
        values.append(float(law.rvs(*arguments, random_state=rng)))
    return np.array(values)


def euler_series(model, T, count, substeps=32):
    """The start and `count` even observations of a model whose formulas are nearly Python."""
    scope = {**vars(math), "sign": lambda x: (x > 0) - (x < 0), **model.params}
    drift, noise = (
        eval(f"lambda t, x: {text.replace('^', '**')}", scope)
        for text in (model.drift, model.diffusion)
    )
    h, path = T / (count * substeps), [model.x0]
    for k, dw in enumerate(np.random.default_rng(0).normal(0, h**0.5, count * substeps).tolist()):
        t, x = k * h, path[-1]
        path.append(x + drift(t, x) * h + noise(t, x) * dw)
    return np.array(path[::substeps])


def log_likelihood(family, params, values, steps):
    law, arguments = _law(family, params, values[:-1], steps)
    return float(law.logpdf(values[1:], *arguments).sum())


def exact_fit(family, start, values, steps):
    """The parameters of greatest likelihood, near `start`."""

    def loss(ratios):
        with np.errstate(all="ignore"):
            return np.nan_to_num(-log_likelihood(family, start * ratios, values, steps), nan=1e300)

    return start * optimize.minimize(loss, np.ones(len(start)), method="Nelder-Mead").x


def market_times(hours, days=40, minutes=5, start="2024-02-26", week="Mon Tue Wed Thu Fri"):
    """The bars of a market that is open between each pair of `hours`, with one holiday."""
    dates = pd.bdate_range(start, periods=days + 1, freq="C", weekmask=week).delete(days // 2)
    clock = np.concatenate([np.arange(60 * low, 60 * high, minutes) for low, high in hours])
    return pd.DatetimeIndex(np.add.outer(dates, pd.to_timedelta(clock, "min")).ravel())


def prices(count, dt, sigma=0.2):
    """Geometric Brownian motion from 100, whose logarithm has no trend."""
    return 100 * np.exp(np.random.default_rng(0).normal(0, sigma * dt**0.5, count).cumsum())
