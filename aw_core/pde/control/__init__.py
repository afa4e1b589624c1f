"""The best coupling for any cost, from the control equation of Bion-Nadal and Talay.

    V_t + bV_x + b̄V_y + ½σ²V_xx + ½σ̄²V_yy − σσ̄|V_xy| + c = 0

Each model becomes a birth-and-death chain on an `axis`, a `sweep` lets the two chains step
together or against each other, whichever is cheaper, and the `solver` refines and widens the grid.
"""
