"""Paths of several models on one noise.

Start with `planning.make_plan`, which makes a `runs.ModelRun` of each model: with one of the
`schemes`, or with the choice of `auto`, on the grid that `resolution` asks for. `engine.batches`
then runs them in the compiled `kernel`. `paths.simulate` does both. `costing` fits a cost to a
run, `sobol` outlines the noise, and `transformation` is the paper's G.
"""
