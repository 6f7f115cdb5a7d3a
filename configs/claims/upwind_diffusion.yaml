# Upwind with diffusion needs C + 2 mu <= 1. Here C = 0.9, and mu = 0.4 is within its own limit of
# 1/2, yet the two-cell wave grows 2.4-fold each step. With mu = 0.05 it is just stable.
case: transport
grid: {nx: 16, ny: 1}
domain: {lx: 16 m, ly: 1 m}
physics: {velocity_x: 0.9 m/s}
parameters: {width: 0.5 m, centre_x: 8.5 m}
time: {dt: 1 s, end: 40 s}
output: {interval: 1 s}
sweep:
  physics.horizontal_diffusivity: [0.05, 0.4]
