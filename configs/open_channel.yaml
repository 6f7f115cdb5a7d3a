# The flow over a rough bed should be logarithmic, with a mean of 1 m/s. The lowest cell is 25 cm
# thick, so an explicit drag fails at steps that the implicit one takes.
case: open_channel
output: {interval: 1 h}
analysis: {predict: false}
sweep:
  time.dt: [10 s, 30 s, 2 min]
  time.drag: [implicit, explicit]
