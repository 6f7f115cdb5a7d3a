# `kinetic_energy` decays below a Rayleigh number of 657.5, and above it grows into steady rolls.
# The hydrostatic equations, which lack vertical inertia and friction, convect from 438 on.
case: convection
grid: {nx: 32, nz: 12}
time: {dt: 0.5 s}
output: {interval: 5 min, variables: [temperature, w]}
analysis: {predict: false}
sweep:
  parameters.rayleigh: [400, 600, 720, 1000]
  physics.hydrostatic: [true, false]
