# Does RK3 at a long step change the eddies of a channel, and what does it save over leapfrog?
#
# The flow is chaotic, so the schemes are judged by their statistics; see docs/chaotic-flows.md.
# The eddy kinetic energy varies by a quarter from one fortnight to the next. Four replicas with a
# window of 448 days give its change to about 7%, which can show that it is the same within the
# default tolerance of 0.1. A tolerance of 0.05 needs about four times as many replicas.
case: baroclinic_channel
domain: {lx: 128 km, ly: 128 km}
grid: {nx: 32, ny: 32, nz: 6}
parameters: {front_width: 16 km}
forcing: {sponge_time: 2 days, sponge_width: 16 km} # Restores the front, which feeds the eddies.
# With six layers a sub-cycle would be most of the cost, and a longer step does not shorten it.
free_surface: {method: semi_implicit}
time: {end: 480 days}
perturbation: {amplitude: 0.01}
reference: {run: false}
statistics:
  start: 32 days # The eddies have reached their full strength by then.
  interval: 1 day
  eddies: zonal
  baseline: {time.stepper: leapfrog}
output: {interval: 16 days, variables: [eta, temperature], precision: float32}
sweep:
  together:
    time.stepper: [leapfrog, rk3]
    time.dt: [12 min, 48 min]
    time.filter: [ra, none]
  replicas: 4
