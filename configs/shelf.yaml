# Which step, filter and grid suit a tidal shelf with a river? See docs/coastal.md.
#
# An M2 tide comes in through three open edges, and k-epsilon mixes the water that it stirs. The
# river's plume turns east along the coast. No exact solution exists, so `time_error` is measured
# against a run on the same grid with a much shorter step.
case: shelf
time: {end: 3 days}
output: {interval: 12 h, variables: [eta, salinity, temperature, u, v]}
sweep:
  time.dt: [5 min, 10 min, 20 min, 40 min]
  time.filter: [none, ra, raw]
  grid.staggering: [A, C]
