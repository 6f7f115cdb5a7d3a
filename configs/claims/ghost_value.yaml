# A ghost cell set to the boundary value is first order; 2 x value - inside is second order.
# Diffusion is integrated exactly, so `error` is the grid's alone. It falls 2 or 4 times a doubling.
case: transport
grid: {ny: 1}
domain: {lx: 1 m, ly: 1 m, x_boundary: wall}
physics: {horizontal_diffusivity: 0.01 m2/s}
parameters: {west: fixed_value, west_value: 1}
time: {dt: 0.5 s, end: 2 s, stiff: integrating_factor}
sweep:
  grid.nx: [32, 64, 128]
  parameters.fixed_value_order: [first, second]
