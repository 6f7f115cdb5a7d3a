# The largest stable step of a nonlinear flow, found by running it: `searched_max_stable_dt`.
#
# `max_stable_dt` is the prediction for the same water at rest.
case: lock_exchange
grid: {nx: 32, nz: 6}
time: {dt: 2 min, end: 8 h, filter: none}
output: {variables: [temperature]}
analysis: {search: true, search_steps: 500}
sweep:
  time.stepper: [ab3, lf_am3, rk3]
  grid.staggering: [A, C]
