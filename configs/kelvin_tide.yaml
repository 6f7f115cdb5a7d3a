# A tide passes along a coast. `barotropic_error` shows what the step and the grid do to it.
case: kelvin_tide
output: {interval: 3 h}
sweep:
  time.dt: [5 min, 10 min, 20 min]
  grid.staggering: [A, C]
