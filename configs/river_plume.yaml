# A river's plume turns to follow the coast. Superbee keeps the salinity between the river's and
# the sea's. Third-order upwinding overshoots at the plume's front.
case: river_plume
output: {interval: 12 h, variables: [salinity, u, v]}
sweep:
  advection.tracer: [superbee, upwind3]
  grid.staggering: [A, C]
