# Near-inertial waves gather in a dipole's anticyclone: which stepper should carry them?
#
# The default of such models, leapfrog with RA, is first order, and its filter drains the waves'
# action. AB3 costs about as much a step and is third order, but its limit on frequency x dt is
# 0.72 against 0.90, and at 1 h its error has begun to grow. RK4 takes four tendencies a step, and
# is stable at every step here.
case: wave_dipole
grid: {nx: 24, ny: 24, nz: 10}
time: {end: 3 days}
output: {interval: 12 h, variables: [wave_amplitude, vorticity, q, energy_spectrum, wave_spectrum]}
sweep:
  time.dt: [10 min, 15 min, 30 min, 1 h, 2 h]
  time.stepper: [leapfrog, ab3, rk4]
