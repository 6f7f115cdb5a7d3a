# Leapfrog on an oscillation, with the Robert-Asselin filter and with Williams's variant.
case: oscillation
time: {end: 4, stepper: leapfrog}
analysis: {predict: false}
sweep:
  time.dt: [0.05, 0.1]
  time.filter: [ra, raw]
