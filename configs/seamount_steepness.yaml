# Which steps are stable over a taller, and so steeper, seamount? See `status`.
#
# Sigma layers thin with the water above the summit. With explicit vertical mixing that cuts the
# longest stable step from 8 min to 2 min on the steepest seamount; z-star keeps 8 min on all.
# The semi-implicit surface cures the surface waves' limit, which the explicit one fails at every
# step here, and so does splitting. Neither helps the thin layers, which need implicit mixing, nor
# the internal waves, which stop every run at 16 min.
case: seamount
grid: {nx: 16, ny: 16, nz: 16}
domain: {lx: 102.4 km, ly: 102.4 km}
physics: {pressure_gradient: trapezoidal, vertical_viscosity: 0.5}
parameters: {width: 25 km}
time: {end: 16 h, filter: ra}
output: {variables: [eta]}
sweep:
  parameters.height: [2500 m, 4500 m, 4900 m]
  time.dt: [2 min, 4 min, 8 min, 16 min]
  grid.vertical: [zstar, sigma]
  free_surface.method: [explicit, split_explicit, semi_implicit]
  time.stiff: [explicit, backward_euler]
