# Leapfrog's Courant limit is 1 on the A grid and 1/2 on the C grid. See `status`.
#
# A surface wave crosses a cell in 100 s, so dt in seconds is the Courant number in percent.
case: inertia_gravity_wave
grid: {nx: 32, ny: 1}
domain: {lx: 320 km, ly: 10 km, depth: 1000 m}
physics: {f0: 0, gravity: 10}
parameters: {waves_x: 1, waves_y: 0}
perturbation: {amplitude: 1e-3, waves: 16, fields: [eta]} # Seeds the fastest waves.
free_surface: {method: explicit}
time: {end: 9996 s, filter: none}
sweep:
  time.dt: [49 s, 51 s, 98 s, 102 s]
  grid.staggering: [A, C]
