"""The figure behind each result's `plot`: the app's own, from the app's own numbers."""

import math
from collections.abc import Sequence
from dataclasses import replace

import plotly.graph_objects as go

from aw_core import checks
from aw_core.analysis.dynamics import dynamics_of
from aw_core.analysis.intervals import Interval
from aw_core.discrete import Coupling, Process
from aw_core.discrete.process import count_paths
from aw_core.distance.bicausal import BicausalValue
from aw_core.distance.comparison import compare
from aw_core.distance.estimate import Estimate, Pair, Settings
from aw_core.distance.steering import steered
from aw_core.distance.sweep import Curve, varied
from aw_core.errors import AWError
from aw_core.fitting.api import Fit
from aw_core.fitting.forecast import forecast
from aw_core.models.sde import label
from aw_core.pde.stopping.regions import NOTHING_ACCRUED, regions_of
from aw_core.pde.stopping.solver import Stopping
from aw_core.pde.stopping.worst import WorstCase, range_curve
from aw_core.plots.distance import coupled_paths, distance_curves
from aw_core.plots.forecast import fan
from aw_core.plots.pairs import costs_by_step, coupled_trees, tree_of
from aw_core.plots.samples import build_up
from aw_core.plots.steering import correlation_map, steered_paths
from aw_core.plots.stopping import stopping_regions
from aw_core.plots.style import Figure
from aw_core.plots.transformation import before_and_after, bump_panels
from aw_core.plots.worst_case import range_in_bound
from aw_core.samples.api import SampleDistance, gap_of
from aw_core.simulation.transformation import Transformation
from aw_core.simulation.transformed import single_bump, transformed

_HEIGHT = 400  # A notebook's cell is wider than the app's columns.
_PATHS = 2048  # They place a band of quantiles to a few pixels.
_MOST_TREE_PATHS = 200  # A larger tree is a smudge in a panel.


def of_estimate(found: Estimate) -> Figure:
    mu, nu, settings = _known(found._pair)
    return _alone(coupled_paths(compare(mu, nu, replace(settings, paths=_PATHS))))


def of_sweep(found: Sequence[Estimate]) -> Figure:
    if not found:
        raise AWError("The sweep is empty, so there is nothing to plot. Give it some models.")
    columns = varied([_known(one._pair).nu for one in found])
    name, places, title = "Distance", list(map(float, range(len(found)))), "Place in the list"
    if len(columns) == 1:
        ((name, places),) = columns.items()
        title = label(name)
    curve = Curve(name, tuple(zip(places, found, strict=True)))
    figure = _alone(distance_curves([curve], None, title))
    return figure.update_traces(mode="lines+markers", selector=-1)


def of_bicausal(found: BicausalValue) -> Figure:
    mu, nu, settings = _known(found._pair)
    paths = steered(mu, nu, found.coupling, found.correlation, settings)
    if found.coupling == "switching":
        return _alone(correlation_map(paths, settings.T / 2))
    return _alone(steered_paths(paths, None))


def of_fit(found: Fit, T: float | None) -> Figure:
    if (history := found._history) is None:
        raise AWError("This fit does not hold its series. Fit it again.")
    T = history.usual_horizon if T is None else checks.positive("T", T)
    return _alone(fan(history, forecast(found.model, Settings(T=T, steps=1024, paths=_PATHS))))


def of_samples(found: SampleDistance) -> Figure:
    count, T = len(found.cost_by_time), found._T
    times = None if T is None else [T * k / (count - 1) for k in range(count)]
    return _alone(build_up(gap_of(found), times))


def of_stopping(found: Stopping) -> Figure:
    return _alone(stopping_regions(regions_of([found]), NOTHING_ACCRUED))


def of_worst_case(found: WorstCase) -> Figure:
    root = math.sqrt(found.T)
    # The radius stands in the middle. Without one, the axis reaches to a typical move.
    widest = 2 * found.radius or dynamics_of(found._problem[0], found.T).scale * root
    chosen = found.radius, found.low, found.high
    return _alone(range_in_bound(*range_curve(found, widest), found.lipschitz * root, chosen))


def of_transformation(G: Transformation) -> Figure:
    if G.jumps:
        return _alone(before_and_after(transformed(G._model, 1.0, 0, G=G), "drift", 1.0))
    x0, reach = G._model.x0, dynamics_of(G._model, 1.0).scale
    identity = single_bump(x0, 0.0, reach, Interval(x0 - reach, x0 + reach))
    return _alone(bump_panels(identity)["The map"])


def of_coupling(found: Coupling) -> Figure:
    paths = max(count_paths(side, _MOST_TREE_PATHS) for side in (found.first, found.second))
    if math.isnan(found.p) or paths > _MOST_TREE_PATHS:
        return _alone(costs_by_step({"": found}))
    return _alone(coupled_trees(found))


def of_process(process: Process) -> Figure:
    return _alone(tree_of(process))


def _known(pair: Pair | None) -> Pair:
    if pair is None:
        raise AWError("This result does not hold its models. Compute it again.")
    return pair


def _alone(figure: Figure) -> Figure:
    """A figure for use outside the app: with a theme, and with Plotly's checks of later changes."""
    layout = figure.layout.to_plotly_json() | {"template": "plotly_white", "height": _HEIGHT}
    return go.Figure([trace.to_plotly_json() for trace in figure.data], layout)
