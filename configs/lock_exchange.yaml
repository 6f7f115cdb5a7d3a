# There is no diffusion, so any rise of `reference_potential_energy` is the scheme's own mixing.
# It grows as viscosity falls and leaves noise in the flow.
case: lock_exchange
output: {interval: 1 h, variables: [temperature]}
sweep:
  physics.horizontal_viscosity: [1, 10, 100]
  grid.staggering: [A, C]
