"""Formulas, the SDE, the built-in families and the regularity classes."""
