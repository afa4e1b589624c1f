"""Fit a model's parameters to a time series, by maximum likelihood."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from aw_core import formats
from aw_core.arrays import Array
from aw_core.display import Result, Rows
from aw_core.errors import AWError
from aw_core.fitting.bounds import checked_bounds
from aw_core.fitting.constrained import estimate_within
from aw_core.fitting.diagnostics import estimation_notes, residual_notes, split_note
from aw_core.fitting.estimation import Estimation
from aw_core.fitting.history import History
from aw_core.fitting.observations import Observations, observations
from aw_core.fitting.region import Region
from aw_core.fitting.rounding import estimate_rounded
from aw_core.fitting.splits import Split, suspected_splits
from aw_core.formats import in_full, with_error
from aw_core.formulas.expression import names
from aw_core.formulas.tokens import span, tokenise
from aw_core.models.sde import SDE, FrozenValues, require_model, written
from aw_core.notes import Note, in_order, info
from aw_core.progress import Progress, report, with_bar

MAX_PARAMETERS = 12  # The work of each step of Newton's method grows with their square.
_LEAST_VALUES, _VALUES_EACH = 10, 3  # In all, and for each parameter. Fewer give no usable errors.
_ROUNDING = 1e-14  # A series that varies by less, relative to its size, is constant.


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Result):
    """A fitted model, and how far it can be trusted."""

    model: SDE
    """It starts at the last observation, and its time t counts from there."""
    stderr: Mapping[str, float]
    """Robust to heavy tails. 0 for a fixed parameter, and infinite if the data cannot tell."""
    log_likelihood: float
    """Of all observations after the first, given that one."""
    aic: float
    converged: bool
    notes: tuple[Note, ...]
    """What was assumed, and what limits the trust in the fit. Warnings come first."""
    residuals: Array = field(repr=False, compare=False)
    """One for each fitted step: independent and standard normal, if the model is right."""
    _region: Region = field(repr=False)
    _splits: tuple[Split, ...] = field(default=(), repr=False)
    _history: History | None = field(default=None, repr=False, compare=False)

    @with_bar
    def radius(self, T: float = 1.0, p: float = 2, *, progress: Progress = None) -> float:
        """The distance within which the true model lies, with 95% confidence.

            max of AW_p(model, ν) over the ν in the parameters' confidence region

        It assumes that the family is right.

        Parameters
        ----------
        T : float, default 1
            The horizon.
        p : float, default 2
            The order, at least 1.
        progress : bool or callable, optional
            True shows a bar. A function is called with the share done, and may raise to stop the
            work.

        Returns
        -------
        float
            At p = 2, a radius for `worst_case`.

        Examples
        --------
        >>> from aw_core import families, fit, simulate
        >>> (path,) = simulate(families.brownian(), T=100, steps=400, paths=1)
        >>> round(fit(families.brownian(), path, dt=0.25).radius(T=1), 1)
        0.1
        """
        return self._region.radius(T, p, progress)

    def plot(self, T: float | None = None) -> Any:
        """A Plotly figure of the data's end, and of the model's fan over a time `T` from there.

        By default `T` is about a twentieth of the data's length.
        """
        from aw_core.plots import results

        return results.of_fit(self, T)

    def _rows(self) -> Rows:
        model = self.model
        rows = {"model": f"dX = ({model.drift}) dt + ({model.diffusion}) dW, from {model.x0:g}"}
        for name, value in model.params.items():
            error = self.stderr[name]
            remark = "fixed" if error == 0 else "the data cannot tell"
            # The space keeps a parameter apart from a row of the same name.
            rows[f"{name} "] = (
                with_error(value, error) if 0 < error < math.inf else f"{in_full(value)} ({remark})"
            )
        return rows | {
            "±": "one standard error",
            "log_likelihood": formats.fixed(self.log_likelihood, 2),
            "aic": formats.fixed(self.aic, 2),
            "converged": str(self.converged),
        }


def region_of(found: Fit) -> Region:
    """The confidence region, which the app draws and puts in links."""
    return found._region


def splits_of(found: Fit) -> tuple[Split, ...]:
    """The steps that look like splits of a share, which the app marks."""
    return found._splits


@with_bar
def fit(
    model: SDE,
    series: Any,
    dt: float | None = None,
    *,
    fixed: Iterable[str] = (),
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    progress: Progress = None,
) -> Fit:
    """Fit a model's parameters θ to a time series, by maximum likelihood.

        θ maximises Σₖ log p_θ(xₖ₊₁ | xₖ)

    Here p_θ is the model's transition density, or an approximation of it.

    Parameters
    ----------
    model : SDE
        Its own values need not be near the right ones.
    series : pandas.Series or array
        The observations. Dates in the index give the times, in years.
    dt : float, optional
        The time between observations, if the index has no times.
    fixed : iterable or mapping, optional
        The parameters that are not fitted: their names, or a map from those to values.
    bounds : mapping, optional
        From names to pairs (low, high), with None for an open side. The estimate and the models
        behind its radius keep within them.
    progress : bool or callable, optional
        True shows a bar. A function is called with the share done, and may raise to stop the work.

    Returns
    -------
    Fit
        The fitted `model`, which starts at the last observation, with `stderr` and `radius`.

    Examples
    --------
    >>> from aw_core import families, fit, simulate
    >>> (path,) = simulate(families.ou(sigma=0.5), T=100, steps=4000, paths=1)
    >>> found = fit(families.ou(sigma=2), path, dt=0.025)
    >>> round(found.model.params["sigma"], 1)
    0.5
    """
    free = _free_parameters(require_model("The model", model), fixed)
    if isinstance(fixed, Mapping):
        model = model.with_params(**fixed)
    limits = checked_bounds(bounds, model, free)
    data = observations(series, dt)
    _check_enough(data, len(free))
    dated = dt is None and data.labels.dtype.kind == "M"
    history = History(replace(data, values=data.values.copy()), _name_of(series), dated)
    splits, estimate = suspected_splits(data), partial(estimate_within, model, free, bounds=limits)
    report(progress, 0.0)
    data, found = estimate_rounded(model, free, data, estimate)
    report(progress, 0.5 if splits else 0.9)  # Splits take a second search.

    steps, last = data.steps, float(data.times[-1])
    formulas = [_counted_from(text, model, last) for text in (model.drift, model.diffusion)]
    fitted = SDE(formulas[0], formulas[1], data.values[-1], found.values)
    region = Region.around(fitted, found.names, found.logarithmic, found.axes, len(steps.x), limits)
    notes = [
        *data.notes,
        *estimation_notes(found, region, steps),
        *residual_notes(found.residuals, steps),
    ]
    if splits:
        notes.insert(0, split_note(splits, data, _noise_without(splits, model, data, estimate)))
    if formulas != [model.drift, model.diffusion]:
        notes.append(
            info(
                "time_origin",
                f"The fitted model's time starts at the last observation, t = {last:.6g}.",
            )
        )
    found.residuals.flags.writeable = False
    errors = dict.fromkeys(model.params, 0.0) | dict.fromkeys(found.held, math.inf)
    report(progress, 1.0)
    return Fit(
        model=fitted,
        stderr=FrozenValues(errors | region.stderr),
        log_likelihood=found.log_likelihood,
        aic=2 * len(found.names) - 2 * found.log_likelihood,
        converged=found.converged and found.moving_zero is None,
        notes=in_order(notes),
        residuals=found.residuals,
        _region=region,
        _splits=splits,
        _history=history,
    )


def _name_of(series: Any) -> object:
    """The name of a Series, or of a data frame's one column."""
    return series.columns[0] if hasattr(series, "columns") else getattr(series, "name", None)


def _free_parameters(model: SDE, fixed: Iterable[str]) -> list[str]:
    """The parameters to fit, in the order of the formulas."""
    if not isinstance(fixed, Iterable):
        raise AWError("fixed must list names of parameters, as in fixed=['gamma'].")
    kept = [fixed] if isinstance(fixed, str) else list(fixed)
    for name in kept:
        if not isinstance(name, str) or name not in model.params:
            listed = ", ".join(model.params) or "none"
            raise AWError(f"The model has no parameter {name!r} to fix. Its parameters: {listed}.")
    order = dict.fromkeys(
        [*(name for tree in written(model) for name in names(tree)), *model.params]
    )
    free = [name for name in order if name in model.params and name not in kept]
    if not free:
        raise AWError(
            "The model has no parameter to fit. Name some, as in SDE('-k*x', 's', params={'k': 1, "
            "'s': 1})."
        )
    if len(free) > MAX_PARAMETERS:
        raise AWError(f"At most {MAX_PARAMETERS} parameters can be fitted. Name some in fixed.")
    return free


def _check_enough(data: Observations, parameters: int) -> None:
    least = max(_LEAST_VALUES, _VALUES_EACH * parameters + 1)
    if len(data.values) < least:
        raise AWError(
            f"The series has too few points: {len(data.values)}, where this model needs at least "
            f"{least}. Give more data, or fit fewer parameters."
        )
    if np.ptp(data.values) <= _ROUNDING * np.abs(data.values).max():
        raise AWError(
            f"The series is constant at {data.values[0]:.6g}, so there is nothing to fit. Check "
            "that it is the right column."
        )


def _noise_without(
    splits: tuple[Split, ...],
    model: SDE,
    data: Observations,
    estimate: Callable[[Observations], Estimation],
) -> dict[str, float]:
    """The diffusion's parameters, fitted without the steps of the splits."""
    omitted = (*data.omitted, *(split.position - 1 for split in splits))
    try:
        found = estimate(replace(data, omitted=omitted))
    except AWError:  # The other steps alone may have no noise.
        return {}
    return {n: found.values[n] for n in names(written(model).diffusion) if n in found.names}


def _counted_from(text: str, model: SDE, time: float) -> str:
    """A formula whose t counts from `time`."""
    places = [span(token) for token in tokenise(text, model.params) if token == "t"]
    for start, end in reversed(places if time else []):
        text = f"{text[:start]}(t {'+-'[time < 0]} {abs(time):.12g}){text[end:]}"
    return text
