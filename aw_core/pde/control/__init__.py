"""The best coupling for any cost, from the control equation of Bion-Nadal and Talay.

    V_t + bV_x + b̄V_y + ½σ²V_xx + ½σ̄²V_yy − σσ̄|V_xy| + c = 0

Start at `solver`, which refines and widens the grid, and allows for the cost's `kinks`. On one grid
(`equation`), each model is a birth-and-death chain on an `axis`, and a `sweep` lets the two step
together or against each other, whichever is cheaper.
"""
