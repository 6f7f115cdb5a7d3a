# A wave that leans on the southern wall. `barotropic_error` shows what finer cells across the
# channel gain, and what the cells along it leave over.
case: kelvin_wave
time: {filter: none}
output: {interval: 1 h}
sweep:
  grid.ny: [12, 25, 50]
  grid.staggering: [A, C]
