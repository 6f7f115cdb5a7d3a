"""What linear and quadratic drag have in common."""

from modesplit.models.ocean.processes.base import Effect, Process, Treatment


class BottomStress(Process):
    """`physics/drag.py` sums the drags, and `time.drag` says how the sum is stepped."""

    acts_on = ("momentum",)
    treatment = Treatment.STIFF
    treatment_key = "drag"
    other_treatments = {
        "stepper": Treatment.LAGGED,
        "explicit": Treatment.FORWARD,
        "capped": Treatment.CAPPED,
        "implicit": Treatment.IMPLICIT,
    }
    effect = Effect.DECAY
    has_adjoint = True
    can_be_linearised = True
