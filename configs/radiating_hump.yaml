# Two waves leave a channel. `energy_drift` is close to -1 if the ends let them out, and close to 0
# if they reflect them.
case: radiating_hump
output: {interval: 15 min}
sweep:
  boundaries.method: [radiation, clamped]
  grid.staggering: [A, C]
