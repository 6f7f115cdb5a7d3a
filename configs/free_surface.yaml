# What each way of stepping the surface does to its waves. The explicit method is unstable once a
# surface wave crosses a third of a cell in a step (55 s here). Splitting and the semi-implicit
# method go on, by damping those waves: `barotropic_error` grows while `error` stays small.
case: geostrophic_adjustment
grid: {nx: 32, ny: 32, nz: 8}
physics: {linear: true}
parameters: {bump_width: 100 km}
time: {end: 6 h}
output: {variables: [eta]}
sweep:
  time.dt: [20 s, 40 s, 2 min, 6 min, 18 min]
  free_surface.method: [explicit, split_explicit, semi_implicit]
  free_surface.averaging: [power_law, cosine, none]
