# What does each of leapfrog's time filters cost, and what does it buy? Here dt is ω dt.
#
# The Euler start excites the computational mode, which lives on only without a filter: see
# `computational_mode`. RA pays with damping of the wave itself (`growth_rate`), and tends to first
# order. RAW damps some twenty times less, but grows slowly past 0.44. hoRA is third order, and
# stable up to 0.69.
case: oscillation
time: {end: 64}
sweep:
  time.dt: [0.0125, 0.05, 0.2, 0.5, 0.8]
  time.filter: [none, ra, raw, hora]
  time.startup: [runge_kutta, euler]
