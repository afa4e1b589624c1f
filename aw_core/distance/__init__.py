"""Simulated estimates of the distance and of other costs, on one grid or on many."""
