# Eady's instability: `growth_rate` should be 0.3098 f x shear / N, which is 1.239e-6 per second.
#
# The error of the levels falls fourfold each time that their number doubles. The step hardly
# matters, since the wave grows over nine days.
case: eady
output: {interval: 5 days}
sweep:
  grid.nz: [4, 8, 16, 32]
  time.dt: [1 h, 2 h, 4 h]
