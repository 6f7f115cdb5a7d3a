# One period of a channel's Rossby mode. Both grids get its speed right, but the A grid's walls add
# stripes and an error of several percent: compare `barotropic_error` and `grid_noise`.
case: rossby_wave
grid: {nx: 64, ny: 32}
output: {interval: 2 days}
sweep:
  grid.staggering: [A, C]
