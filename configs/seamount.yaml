# The ocean should stay at rest, so all of `u` and `v` is the pressure gradient's error. It is
# largest on sigma layers, and the cubic rule removes most of it.
case: seamount
time: {dt: 8 min, filter: ra}
output: {interval: 1 day, variables: [u, v, height]}
sweep:
  grid.vertical: [zstar, sigma]
  physics.pressure_gradient: [trapezoidal, cubic]
