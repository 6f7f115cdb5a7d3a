# A surface wave with 25 cells to its length. The grid slows it down, the A grid more than the C
# grid, and that sets a floor under `barotropic_error` which no shorter step removes.
case: inertia_gravity_wave
time: {filter: none}
sweep:
  time.dt: [2.5 min, 5 min, 10 min]
  grid.staggering: [A, C]
