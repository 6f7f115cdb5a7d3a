# The flow over a rough bed should be logarithmic, with a mean of 1 m/s. The lowest cell is 25 cm
# thick, so an explicit drag limits the step.
case: open_channel
output: {interval: 1 h}
analysis: {predict: false}
sweep:
  time.dt: [10 s, 20 s, 40 s]
  time.drag: [implicit, explicit]
