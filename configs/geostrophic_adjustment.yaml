# A bump eight cells wide, and one of a single cell. `error` is the distance to the exact solution.
# The A grid cannot radiate the shortest waves, so the narrow bump leaves noise where it stood.
case: geostrophic_adjustment
physics: {linear: true}
time: {end: 1 day}
output: {interval: 6 h}
sweep:
  parameters.bump_width: [4 km, 32 km]
  grid.staggering: [A, C]
