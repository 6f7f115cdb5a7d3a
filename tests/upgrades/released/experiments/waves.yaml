case: wave_dipole
grid: {nx: 8, ny: 8, nz: 2}
time: {dt: 1200, end: 12000}
output: {interval: 6000}
