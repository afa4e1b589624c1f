"""What the kernel is given, in five named groups."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aw_core.arrays import Array


class Models(NamedTuple):
    """One row for each run."""

    addresses: NDArray[np.intp]
    """Of its stepper, and of the function for its coefficients."""
    constants: Array
    settings: Array


class Grid(NamedTuple):
    """The time steps."""

    steps: int
    h: float
    """The step of the even grid."""
    nodes: Array
    """Empty if the grid is even. If not, its times before `halvings`."""
    halvings: int
    lead: float
    """Coefficients are taken this share of the way into a step."""
    anchors: int
    """How many even steps an uneven grid's noise is pinned to; 0 for none."""


class Draws(NamedTuple):
    """Which paths to run, and their random numbers."""

    keys: NDArray[np.uint64]
    """Of the shared noise, a second noise, the stopping of increments, bridges and outlines."""
    first_path: int
    paths: int
    substeps: int
    outline: Array
    """(stretches, paths rounded up to blocks), or empty: a standard normal number that sets the
    shared noise's sum over each stretch of steps."""
    weights: Array
    """Of the paths, in `Results.gap_sums`."""


class Integrand(NamedTuple):
    """The running cost: a formula if there is an `address`, or else |x − y|^p. None if p is 0."""

    p: float
    address: int
    constants: Array
    jumpy: bool
    """Whether the formula switches in t, so that the two sides of a time may differ."""


class Results(NamedTuple):
    """What the kernel fills in."""

    costs: Array
    """(runs, paths rounded up to blocks): the cost after time 0, in units of `Grid.h`."""
    marks: NDArray[np.int64]
    states: Array
    """(runs, marks, paths kept): the states after the steps in `marks`."""
    gap_sums: Array
    """(runs, steps + 1), or empty: the running cost at each time, summed over the paths."""
    finals: Array
    """(runs, paths), or empty: the states at T."""
