# The set-up on which modesplit is timed against other models: a warm anomaly in a stratified
# channel, with two tracers, third-order upwinding, all the mixing terms, and the default stepper
# and filter. Leapfrog sub-cycles across two steps and the averaging window: 84 substeps a step.
case: geostrophic_adjustment
grid: {nx: 128, ny: 128, nz: 32, staggering: C, vertical: zstar}
domain: {lx: 512 km, ly: 512 km, depth: 1000 m, x_boundary: periodic, y_boundary: wall}
physics:
  linear: false
  salinity: true
  horizontal_viscosity: 10
  vertical_viscosity: 1e-4
  horizontal_diffusivity: 10
  vertical_diffusivity: 1e-5
advection: {tracer: upwind3, momentum: centered2}
time: {dt: 5 min, end: 1 day}
free_surface: {substeps: 30}
