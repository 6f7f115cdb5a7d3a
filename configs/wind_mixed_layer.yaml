# After 30 h, the wind should have mixed the top 34.5 m. k-epsilon stays positive at any step, but
# `time_error` shows how long a step it can follow. Leapfrog mixes across two steps at once.
case: wind_mixed_layer
output: {interval: 1 h}
analysis: {predict: false}
sweep:
  time.dt: [1 min, 3 min, 10 min, 30 min]
  time.stepper: [leapfrog, rk3]
