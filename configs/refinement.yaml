# How fine a grid does 1% take, whatever the start? The grid and the step are refined together,
# from three randomly perturbed starts, under filters of rising strength.
#
# A perturbed start has no exact solution, so `error` is measured against a finer run from the same
# start. `error_order` is its slope along the refinement, and `error_mean` and `error_spread` cover
# the replicas. Afterwards: modesplit recommend results/refinement --tolerance 0.01
case: internal_wave
time: {end: 1 day}
perturbation: {amplitude: 1e-3, waves: 2}
reference: {refine: 2}
sweep:
  together:
    grid.nx: {from: 16, to: 64, factor: 2}
    grid.nz: [8, 16, 32]
    time.dt: {from: 20 min, to: 5 min, count: 3, spacing: log}
  time.filter: [ra, raw]
  time.gamma: {from: 0.05, to: 0.15, step: 0.05}
  exclude:
    - {time.filter: ra, time.gamma: {above: 0.1}, reason: RA this strong only damps the wave}
  replicas: 3
