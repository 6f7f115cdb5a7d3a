# How does leapfrog's time filter behave in 4D-Var? A twin experiment in a one-layer ocean.
#
# Every four hours, observations kick the adjoint, and half of each kick goes into the computational
# mode. Without a filter that mode runs back through the whole window: see the report's
# "Sensitivity in time", and `sensitivity_noise`. RA and RAW damp it between the kicks. The
# gradient is exact either way, so every scheme finds the true start: see `analysis_error`.
# Fifty iterations stop short of the minimum, which blurs `time_error` and `order`.
case: geostrophic_adjustment
grid: {nx: 40, ny: 40, nz: 1}
domain: {lx: 1000 km, ly: 1000 km, depth: 20 m}
physics: {linear: false, horizontal_viscosity: 100}
parameters: {bump_width: 150 km, bump_height: 2 m, warm_anomaly: 0}
time: {dt: 10 min, end: 12 h}
assimilation:
  background_error: {eta: 0.1, u: 0.05, v: 0.05}
  correlation_length: 100 km
  observation_interval: 4 h
  iterations: 50
sweep:
  time.dt: [10 min, 20 min]
  time.filter: [none, ra, raw]
  grid.staggering: [A, C]
