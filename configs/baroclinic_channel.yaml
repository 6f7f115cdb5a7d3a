# A front breaks into eddies on 4 km cells, while `volume_drift` and `heat_drift` stay at round-off.
# For 1 km cells, set grid.nx=160, grid.ny=500 and time.dt=300, with time.filter=ra.
case: baroclinic_channel
free_surface: {method: semi_implicit}
output: {interval: 2 days, variables: [eta, temperature], precision: float32}
sweep:
  grid.staggering: [A, C]
