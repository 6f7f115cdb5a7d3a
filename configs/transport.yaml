# Forward Euler and upwind advection with diffusion: the limit is Cx + Cy + 2(mux + muy) <= 1.
#
# That is dt <= 0.00385 s here, as `modesplit check` prints. At 0.005 s, Cx + Cy = 0.48 and
# mux + muy = 0.41 each meet their own limit, and the run still blows up; implicit diffusion cures
# it. Upwind's `error` falls as dt grows, because Euler's anti-diffusion offsets the scheme's own
# diffusion. Centred advection is more accurate at small steps; only diffusion keeps it stable.
case: transport
grid: {nx: 64, ny: 64}
domain: {lx: 1 m, ly: 1 m}
physics: {velocity_x: 1 m/s, velocity_y: 0.5 m/s, horizontal_diffusivity: 0.01 m2/s}
time: {end: 1 s}
output: {interval: 0.2 s}
sweep:
  time.dt: [0.0005, 0.001, 0.002, 0.0038, 0.005, 0.01]
  advection.tracer: [upwind1, centered2]
  time.stiff: [explicit, backward_euler]
