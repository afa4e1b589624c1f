"""Show from a formula that it is continuous, bounded, Lipschitz and so on.

Sampling could miss a narrow jump or a distant pole, so nothing here rests on it. A formula is
cut into smooth `pieces` at the `roots` of its switches and singularities. Inside a piece nothing
can go wrong, so every property is decided at the ends, by `germs` and `intervals`.
"""
