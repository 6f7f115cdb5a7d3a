"""An acceleration that is the same at every depth."""

from modesplit.models.ocean.processes.base import Effect, Process, Treatment


class BodyForce(Process):
    """Only a case can give it, and `physics/forcing.py` applies it."""

    name = "body force"
    acts_on = ("momentum",)
    treatment = Treatment.SOURCE
    effect = Effect.NONE
    forcing_fields = ("force_x", "force_y")
    has_adjoint = True
    can_be_linearised = True


PROCESS = BodyForce()
