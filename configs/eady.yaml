# Eady's instability: `growth_rate` should be 0.3098 f x shear / N, which is 1.239e-6 per second.
#
# Four levels come within 1.3% of it, and eight within 0.3%. The step hardly matters, since the wave
# takes nine days to grow by a factor e.
case: eady
output: {interval: 5 days}
sweep:
  grid.nz: [4, 8, 16, 32]
  time.dt: [1 h, 2 h, 4 h]
