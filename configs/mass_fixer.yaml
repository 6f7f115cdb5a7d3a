# A time filter conserves heat only if it smooths thickness × temperature. Smoothing the
# temperature itself, under a moving surface, makes `heat_drift` grow with the step. The fixer
# cancels that drift, and the series `heat_fixed` shows what it had to add.
case: geostrophic_adjustment
grid: {nx: 32, ny: 32, nz: 8}
domain: {depth: 50 m}
parameters: {bump_width: 60 km, bump_height: 2 m}
time: {end: 1 day, filter: ra}
output: {interval: 2 h, variables: [eta]}
sweep:
  time.dt: [2.5 min, 5 min, 10 min]
  time.filtered: [content, concentration]
  time.mass_fixer: [false, true]
