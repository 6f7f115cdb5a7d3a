case: lorenz63
time: {end: 40, stepper: rk2}
output: {interval: 20}
sweep: {time.dt: [0.01, 0.02]}
analysis: {predict: false}
