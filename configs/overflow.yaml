# Cold water runs down a slope, over steps or along layers that follow it. The rise of
# `reference_potential_energy` is the mixing that each vertical grid adds.
case: overflow
time: {dt: 10 s, end: 9 h}
output: {interval: 1 h, variables: [temperature, height]}
sweep:
  physics.horizontal_viscosity: [10, 1000]
  grid.vertical: [zstar, sigma]
