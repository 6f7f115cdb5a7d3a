# A wind-driven gyre spins up; see `stream_function` and the series `kinetic_energy`. With no slip
# the western boundary current leaves the wall and carries less.
case: munk_gyre
output: {interval: 30 days, series_interval: 1 day, variables: [eta, stream_function]}
sweep:
  physics.slip: [free, no_slip]
  grid.staggering: [A, C]
