"""Fit a model to a time series, and say how far the true model may be from the fit."""
