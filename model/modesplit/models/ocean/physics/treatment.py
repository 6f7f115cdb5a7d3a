"""The ways in which a term can be stepped."""

from enum import Enum


class Treatment(Enum):
    """How a scheme steps a process."""

    STEPPER = "with the stepper, at the time level where it evaluates its tendency"
    LAGGED = "with the stepper, but at leapfrog's earlier level, where a decay is stable"
    STIFF = "forward or implicitly, as time.stiff says"
    SURFACE = "sub-cycled, implicitly or with the stepper, as free_surface.method says"
    SOURCE = "as a given rate, at the times that time.coupling and time.physics_interval say"
    FORWARD = "by forward Euler from the start of each move, outside the stepper's tendency"
    LAST_STAGE = "by forward Euler, and only in the move that closes the step"
    CAPPED = "by forward Euler, at a rate that is capped so that it cannot limit the step"
    IMPLICIT = "by backward Euler, whatever time.stiff says"
