# The same oscillation with two Runge-Kutta schemes.
case: oscillation
time: {end: 4}
analysis: {predict: false}
sweep:
  time.dt: [0.05, 0.1]
  time.stepper: [rk3, rk4]
