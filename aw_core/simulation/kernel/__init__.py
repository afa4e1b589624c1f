"""Everything that Numba compiles. Numba is slow to import, so that waits until a run starts.

Paths advance in blocks, with the paths in the innermost loop so that it vectorises. The `driver`
draws a block's noise once and hands it to one *stepper* for each model. Steppers are called
through their addresses, so a new formula compiles a few lines and not the whole kernel.

Start with `steppers`, which lists the schemes' steps, and `calling`, which says what a stepper is
given. `codegen` compiles formulas, and the `interpreter` runs those that there is no room for.
"""

BLOCK = 256
"""Paths in a block."""

ROWS = 4
"""Time steps in one call of a stepper: few, so that the buffers stay in the fastest cache."""

SCRATCH = 17 * BLOCK
"""Numbers that a stepper may use as it likes."""

PARTNER = ROWS * BLOCK
"""A cost finds each y this many numbers after its x."""

DRIFT, DIFFUSION = 1, 2
"""Bits that ask a function of coefficients for b and b′, and for |σ| and |σ|′."""

# Places in a run's row of settings; `ModelRun.settings` says what they mean.
X0, RHO, STOPPED, LOW, HIGH, MIRROR, FLOOR, CEILING, SCALE, SKEWED, STIFFEST = range(11)
# Each edge has three places, and the row ends with the jumps, as pairs of position and α.
WALL, KEPT, ROUGHNESS = range(3)
LOW_EDGE, HIGH_EDGE, RADIUS, JUMP_COUNT, JUMPS = 11, 14, 17, 18, 19
