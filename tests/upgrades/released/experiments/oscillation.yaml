case: oscillation
parameters: {source_amplitude: 1}
time: {dt: 0.1, end: 1, stepper: leapfrog, filter: raw, physics_interval: 0.2}
output: {interval: 0.2, series_interval: 0.1}
