# Stepping velocity and density in turn lets internal waves take a longer step. See `status` and
# `growth_rate`: with either filter, the first step that fails is longer when staggered.
case: geostrophic_adjustment
grid: {nx: 32, ny: 32, nz: 8}
physics: {linear: true}
parameters: {bump_width: 40 km}
time: {end: 20 days}
output: {variables: [eta]}
sweep:
  time.dt: [20 min, 30 min, 45 min, 60 min, 80 min, 96 min]
  time.filter: [ra, raw]
  time.staggered: [false, true]
