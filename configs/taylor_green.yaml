# The projection keeps each stepper's order in `time_error`, up to Crank-Nicolson's second. Quasi-AB2
# tends to first order, by its off-centring.
case: taylor_green
grid: {nx: 24, nz: 16}
output: {interval: 2 min, variables: [u, w]}
sweep:
  time.dt: [0.25 s, 0.5 s, 1 s]
  time.stepper: [euler, ab2, ab3, rk2]
