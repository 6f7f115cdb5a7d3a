# The projection keeps each stepper's `order`, here with the viscosity explicit. Quasi-AB2 is first
# order, by its off-centring.
case: taylor_green
grid: {nx: 24, nz: 16}
time: {end: 2 min, stiff: explicit}
output: {interval: 30 s, variables: [u, w]}
analysis: {predict: false}
sweep:
  time.dt: [0.25 s, 0.5 s, 1 s]
  time.stepper: [euler, ab2, ab3, rk2]
