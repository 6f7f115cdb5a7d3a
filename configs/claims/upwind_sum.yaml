# Upwind's limit is on the sum of the two Courant numbers. Here Cx = Cy = dt in seconds, so the
# limit is 0.5 s, not 1 s. The checkerboard changes by |1 - 2 (Cx + Cy)| each step.
case: transport
grid: {nx: 16, ny: 16}
domain: {lx: 16 m, ly: 16 m}
physics: {velocity_x: 1 m/s, velocity_y: 1 m/s}
parameters: {width: 0.5 m, centre_x: 8.5 m, centre_y: 8.5 m}
time: {end: 36 s}
output: {interval: 3 s}
sweep:
  time.dt: [0.375, 0.5, 0.6, 0.75]
