case: oscillation
time: {dt: 0.1, end: 1, stepper: released_ralston}
output: {interval: 0.5}
checkpoint: {interval: 0.5}
sweep: {time.dt: [0.1, 0.05, 0.025]}
analysis: {predict: false}
