case: geostrophic_adjustment
grid: {nx: 6, ny: 5, nz: 2}
physics: {linear: false, horizontal_viscosity: 1000}
initial: {file: start.nc}
time: {dt: 600, end: 6000, filter: raw, mass_fixer: true}
output: {interval: 1200, mean_interval: 3000}
