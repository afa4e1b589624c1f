"""Equations on grids of states: the best coupling for any cost, and optimal stopping.

Start at `control.solver.solve` or `stopping.solver.optimal_stopping`. Both lay their nodes
out in the `lamperti` coordinate, as far as some pilot paths go, and let the model jump between them
as a birth-and-death chain (`lattice`).
"""
