# Which time step, filter and grid? A warm anomaly and a surface bump adjust under rotation.
#
# The fastest internal wave limits the step, and the C grid holds waves twice as fast as the A grid.
# `blow_up_dt` says from which step each scheme blows up. With RAW or no filter, slow growth begins
# well before that, at `max_stable_dt`.
# The grid sets a floor under `error`. Leapfrog speeds waves up and the grid slows them down, so
# `error` dips where the two cancel; `time_error` shows the step's share alone.
name: adjustment
case: geostrophic_adjustment
grid: {nx: 64, ny: 64, nz: 16}
physics: {linear: true} # The linear problem has an exact solution, so `error` is the true error.
parameters: {bump_width: 100 km}
time: {end: 90 h}
output: {interval: 30 h, variables: [eta, temperature, u, v]}
sweep:
  time.dt: [2.5 min, 5 min, 10 min, 20 min, 40 min]
  time.filter: [none, ra, raw]
  grid.staggering: [A, C]
