case: transport
grid: {nx: 8, ny: 6}
domain: {lx: 8, ly: 6}
physics: {velocity_x: 1, horizontal_diffusivity: 0.25}
parameters: {width: 1.5}
time: {dt: 0.1, end: 1}
output: {interval: 0.2}
