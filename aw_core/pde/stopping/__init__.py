"""Optimal stopping of a reward f(∫X ds), and the bound of Theorem 8.1."""
