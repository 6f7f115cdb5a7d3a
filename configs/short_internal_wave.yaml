# Without hydrostatic balance no internal wave is faster than N, however fine the grid. So
# `max_stable_dt` is some twenty times the hydrostatic one, and the dispersion levels off.
case: short_internal_wave
grid: {nx: 64, nz: 16}
time: {end: 32 min}
output: {interval: 4 min, variables: [temperature, w]}
sweep:
  time.dt: [4 s, 15 s, 60 s]
  time.stepper: [ab2, ab3, rk3]
  physics.hydrostatic: [true, false]
