# Which step, filter and grid suit a tidal shelf with a river? See docs/coastal.md.
#
# An M2 tide comes in through three open edges, and k-epsilon mixes the water that it stirs. The
# river's plume turns east along the coast. No exact solution exists, so `time_error` is measured
# against a run on the same grid with a much shorter step.
case: shelf
time: {end: 2 days}
output: {interval: 12 h, variables: [eta, salinity, temperature, u, v]}
sweep:
  time.dt: [3 min, 6 min, 12 min, 24 min]
  time.filter: [none, ra, raw]
  grid.staggering: [A, C]
