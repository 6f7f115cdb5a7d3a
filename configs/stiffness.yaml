# Following a slow oscillator (ω = 1) that is coupled to a much faster one.
#
# Explicit RK4 needs dt below 2.83 / ratio, and each of the 50 substeps must be below 2 / ratio. The
# implicit treatments and the integrating factor take any step. All follow the slow oscillator
# (`error`); `fast_error` shows that backward Euler removes the fast one, that Crank-Nicolson keeps
# it with the wrong phase, and that the integrating factor keeps it right.
case: coupled_oscillators
time: {end: 4, stepper: rk4, stiff_substeps: 50}
sweep:
  time.dt: [0.02, 0.1, 0.5]
  time.stiff: [explicit, substeps, backward_euler, crank_nicolson, integrating_factor]
  parameters.frequency_ratio: [100, 1e6]
