"""What a model does, shown from its formulas: its jumps, its growth, its edges and its class.

Start with `verdict`, which says whether the theorem covers a model, and `dynamics`, which is what
the solvers ask about one; its `timeline` is the part about t. `cost_verdict` judges a cost, by the
rules of `modularity` and a search for its `singularities`.

Sampling could miss a narrow jump or a distant pole, so no verdict rests on it. A `coefficient` is
put in `canonical` form and cut into smooth `pieces` at the `roots` of its switches and
singularities. Inside a piece nothing can go wrong, so every property is decided at the ends, by
`asymptotics` and `intervals`.
"""
