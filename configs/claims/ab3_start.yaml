# Starting AB3 with Euler and then AB2 leaves it second order. See `order`.
case: oscillation
time: {end: 2, stepper: ab3}
sweep:
  time.dt: [0.005, 0.01, 0.02]
  time.startup: [runge_kutta, euler]
