# Which production model's time scheme takes the longest step, and at what error, mixing and cost?
#
# A front breaks into eddies in a stratified channel. The run ends while the eddies are young, so
# that each member can still be compared point by point with a run at a short step. Each scheme
# brings its model's own advection; see docs/production-schemes.md.
case: baroclinic_channel
domain: {lx: 128 km, ly: 128 km}
grid: {nx: 32, ny: 32, nz: 16}
parameters: {front_width: 16 km}
time: {end: 12 days}
statistics: {start: 4 days, eddies: zonal} # Gives the spurious mixing.
output: {interval: 2 days, variables: [eta, temperature], precision: float32}
analysis: {predict: false} # With 16 layers the predictions would take about as long as the runs.
sweep:
  time.scheme: [roms, croco, nemo_leapfrog, nemo_rk3, mitgcm, mom6, oceananigans]
  time.dt: [5 min, 10 min, 15 min, 20 min, 24 min, 30 min, 40 min, 48 min, 60 min, 80 min]
