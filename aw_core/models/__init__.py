"""What a question is about: an `sde`, the built-in `families` of them, and a `cost`.

Start with `sde.SDE`. It keeps its formulas as text; `written` and `bound` give their trees.
"""
