# RA's phase error only rises with gamma; what gamma buys is a smaller
# `computational_amplification`.
#
# The true phase at the end is 20 radians. The run's is that of `real_part` and `imaginary_part`.
case: oscillation
time: {dt: 0.2, end: 20, filter: ra}
sweep:
  time.gamma: [0, 0.01, 0.05, 0.1, 0.2, 0.3]
