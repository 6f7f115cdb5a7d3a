# RAW is second order only at alpha = 1/2, where `growth_rate` is positive. Here dt is ω dt.
#
# At the usual 0.53, `order` looks like 2 at long steps and tends to 1 at short ones.
case: oscillation
time: {end: 20, filter: raw}
sweep:
  time.dt: [0.002, 0.004, 0.1, 0.2]
  time.alpha: [0.5, 0.53]
