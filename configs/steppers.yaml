# Every stepper on the oscillation equation y' = iy, for about three periods. Here dt is ω dt.
#
# `order` shows 1 for Euler and for quasi-AB2 at its usual χ = 0.1, 2 for leapfrog and RK2, 3 for
# AB3, LF-AM3 and RK3, and 4 for RK4. AB3 is stable up to 0.72, leapfrog to 1, LF-AM3 to 1.59, RK3
# to 1.73 and RK4 to 2.83. Euler and RK2 grow at any dt, which `growth_rate` shows even where the
# run is too short to blow up.
case: oscillation
time: {end: 19.2, filter: none}
sweep:
  time.dt: [0.0125, 0.05, 0.2, 0.8, 1.2, 2.4]
  time.stepper: [euler, leapfrog, ab2, ab3, lf_am3, rk2, rk3, rk4]
