"""Estimates of the distance: single values, sweeps, multilevel runs and other couplings."""
