# Sources make this wave an exact solution of the nonlinear equations, so `barotropic_error` is the
# true error of each stepper on each grid.
case: manufactured
sweep:
  time.stepper: [leapfrog, ab3, rk3]
  grid.staggering: [A, C]
