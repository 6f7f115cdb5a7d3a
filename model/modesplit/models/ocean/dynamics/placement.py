"""Where a term enters a move, given the treatment that the settings choose for it."""

from enum import Enum

from modesplit.models.ocean.processes.base import Treatment
from modesplit.settings import Time


class Place(Enum):
    """The parts of result = start + span × (Σ weight × stored rate + forward rate + implicit)."""

    STORED = "in the tendency, which the stepper weighs and may use again"
    FORWARD = "in a second rate, which is evaluated at the move's start and has the weight 1"
    SOLVED = "in the sweep's backward Euler step"
    COMPLETED = "after the sweep, by Crank-Nicolson or in substeps"
    ABSENT = "left out of this move"


_OF_STIFF_METHOD = {"explicit": Place.STORED, "backward_euler": Place.SOLVED}


def place_of(treatment: Treatment, time: Time, closes: bool) -> Place:
    """The place of a term in the move that `closes` a step, or in the moves before it."""
    if treatment in (Treatment.STEPPER, Treatment.LAGGED):
        return Place.STORED
    if treatment is Treatment.LAST_STAGE:
        return Place.FORWARD if closes else Place.ABSENT
    if treatment not in (Treatment.STIFF, Treatment.IMPLICIT):
        return Place.FORWARD
    method = time.stiff if treatment is Treatment.STIFF else "backward_euler"
    place = _OF_STIFF_METHOD.get(method, Place.COMPLETED)
    if time.vertical_mixing == "every_stage":
        return place
    if not closes:
        return Place.ABSENT
    # The last stage's weight alone would apply only a share of an explicit term.
    return Place.FORWARD if place is Place.STORED else place
