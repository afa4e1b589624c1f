"""Equations on grids of states: the control equation and optimal stopping."""
