# A tide stands in a channel. `barotropic_error` shows what the step and the grid do to it.
case: tidal_channel
output: {interval: 1 h}
sweep:
  time.dt: [5 min, 10 min, 20 min]
  grid.staggering: [A, C]
