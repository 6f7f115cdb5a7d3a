# Near-inertial waves gather in a dipole's anticyclone: which stepper should carry them?
#
# The default of such models, leapfrog with RA, is first order, and its filter drains the waves'
# action. AB3 costs about as much a step and is third order, but its limit on frequency x dt is
# 0.72 against 0.90, so it is the first to blow up. RK4 takes four tendencies a step, and is stable
# at every step here.
case: wave_dipole
grid: {nx: 32, ny: 32, nz: 12}
time: {end: 10 days}
output: {interval: 1 day, variables: [wave_amplitude, vorticity, q, energy_spectrum, wave_spectrum]}
sweep:
  time.dt: [20 min, 40 min, 1 h, 80 min, 2 h]
  time.stepper: [leapfrog, ab3, rk4]
