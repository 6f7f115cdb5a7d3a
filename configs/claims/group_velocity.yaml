# On the A grid the frequency peaks at four cells a wavelength (16 waves), where the group velocity
# is zero. At two cells (32 waves) the wave stands still, and the group velocity is -c.
#
# The run lasts one cell crossing at c = 100 m/s, so the phase of the final `eta` is the frequency
# times dx / c. The comparison's `group_velocity` is the prediction of its slope.
case: inertia_gravity_wave
grid: {nx: 64, ny: 1}
domain: {lx: 640 km, ly: 10 km, depth: 1000 m}
physics: {f0: 0, gravity: 10}
parameters: {waves_y: 0}
free_surface: {method: explicit}
time: {dt: 2 s, end: 100 s, filter: none}
sweep:
  parameters.waves_x: [1, 8, 15, 16, 17, 24, 31, 32]
  grid.staggering: [A, C]
