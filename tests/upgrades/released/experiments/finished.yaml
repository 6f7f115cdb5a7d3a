case: transport
grid: {nx: 8, ny: 6}
domain: {lx: 8, ly: 6}
physics: {velocity_x: 1}
parameters: {width: 1.5}
time: {end: 120, stepper: leapfrog}
output: {interval: 120}
sweep: {time.dt: [0.25, 4], time.filter: [none, ra]}
analysis: {search: true, search_steps: 100}
