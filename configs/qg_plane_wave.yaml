# A free near-inertial wave against its exact solution, under each of leapfrog's filters.
#
# `time_error` is first order with RA. `error` levels off at the error of the 32 levels, since the
# horizontal derivatives are exact.
case: qg_plane_wave
output: {interval: 6 h, variables: [wave_real, wave_imaginary]}
sweep:
  time.dt: [5 min, 10 min, 20 min, 40 min]
  time.filter: [none, ra, raw]
