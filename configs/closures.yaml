# Crank-Nicolson is stable at any step only if the operator in space is. With centred advection and
# a cell Peclet number of 30, a mirrored inflow (west) facing a fixed outflow (east) grows, at
# 1.1 per second whatever the step. See `status`; the other three pairs do not grow.
case: transport
grid: {nx: 33, ny: 1}
domain: {lx: 1 m, ly: 1 m, x_boundary: wall}
physics: {velocity_x: 1 m/s, horizontal_diffusivity: 0.001 m2/s}
advection: {tracer: centered2}
parameters: {stiff_advection: true}
time: {dt: 0.03 s, end: 12 s, stiff: crank_nicolson}
sweep:
  parameters.west: [fixed_value, zero_flux]
  parameters.east: [zero_flux, fixed_value]
