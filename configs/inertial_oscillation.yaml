# The flow is horizontally uniform, so `error` is the time scheme's alone. `order` tends to 2 with
# no filter, to 1 with RA, and to 3 with hoRA.
case: inertial_oscillation
time: {end: 1 day}
output: {interval: 2 h}
sweep:
  time.dt: [5 min, 10 min, 20 min]
  time.filter: [none, ra, raw, hora]
