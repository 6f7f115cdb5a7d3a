# Decaying quasi-geostrophic turbulence from a random start, under each treatment of hyperdiffusion.
#
# The modes in the spectrum's corner are damped 16 times as fast as the shortest wave along an axis.
# Taken explicitly, they limit the step before advection does; the other treatments lift that limit.
case: qg_waves
grid: {nx: 32, ny: 32, nz: 4}
parameters: {waves: false, hyperdiffusivity: auto, buoyancy_frequency: [8e-3, 3e-3, 2e-3]}
perturbation: {amplitude: 1e-5}
time: {end: 20 days}
output: {interval: 2 days}
sweep:
  time.dt: [20 min, 40 min, 80 min]
  time.stiff: [explicit, substeps, crank_nicolson, integrating_factor]
