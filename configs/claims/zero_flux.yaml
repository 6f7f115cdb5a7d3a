# Diffusion between mirrored walls conserves the tracer to round-off, even from a patch in a corner.
# See `tracer_drift`. Holding the western side at zero shows how much there is to lose.
case: transport
grid: {nx: 32, ny: 32}
domain: {lx: 1 m, ly: 1 m, x_boundary: wall, y_boundary: wall}
physics: {horizontal_diffusivity: 0.01 m2/s}
parameters: {centre_x: 0.1 m, centre_y: 0.1 m}
time: {dt: 0.02 s, end: 5 s}
sweep:
  time.stiff: [explicit, crank_nicolson]
  parameters.west: [zero_flux, fixed_value]
