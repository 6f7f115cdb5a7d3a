# Splitting keeps an internal wave second order in time. RA lowers `order` towards 1.
case: internal_wave
output: {interval: 6 h}
sweep:
  time.dt: [5 min, 10 min, 20 min]
  time.filter: [none, ra]
  grid.staggering: [A, C]
