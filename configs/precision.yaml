# What single precision costs and saves. `time_error` is against a double-precision reference: it
# falls with the step until rounding takes over, which adds up with the number of steps. In
# single precision it is least near 3 min, at 2e-4.
case: geostrophic_adjustment
grid: {nx: 32, ny: 32, nz: 8}
time: {end: 1 day, stepper: ab3}
output: {variables: [eta]}
sweep:
  time.dt: [20 s, 1 min, 3 min, 9 min, 27 min]
  precision: [float64, float32]
