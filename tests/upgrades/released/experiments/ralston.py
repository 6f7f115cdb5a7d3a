"""A user's own stepper."""

import modesplit


@modesplit.stepper
def released_ralston(y, dt, rate):
    stage = y[0] + 2 / 3 * dt * rate(y[0])
    return y[0] + dt * (rate(y[0]) + 3 * rate(stage)) / 4
