# When is the reduced slow model as good as the full one? A heavy, slow oscillator carries a light,
# fast one, as an ion does an electron; the reduced model holds the light one in balance.
#
# Explicit steps of the full model blow up once the frequency ratio passes 2.83 / dt = 57. Substeps
# put that off a hundredfold, at a cost in `stepping_seconds`. The implicit step and the reduced
# model work at any ratio. The reduced model's `error` is mostly the fast mode's neglected recoil,
# at most 0.1 / ratio. It has no stiff term, so its three points at each ratio are one run.
case: coupled_oscillators
time: {dt: 0.05, end: 10, stepper: rk4, stiff_substeps: 150}
sweep:
  parameters.frequency_ratio: [10, 100, 1e3, 1e4, 1e5, 1e6]
  time.stiff: [explicit, substeps, backward_euler]
  parameters.reduced: [false, true]
