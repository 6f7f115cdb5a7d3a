# The interface rolls up only without hydrostatic balance. With it the fronts are walls of fast
# vertical flow, so the adaptive step is far shorter: compare `steps` and `cost`.
case: billows
time: {end: 15 s, courant: 0.3}
output: {interval: 1 s, variables: [temperature, w]}
analysis: {predict: false}
sweep:
  physics.hydrostatic: [true, false]
