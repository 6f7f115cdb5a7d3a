"""The operator of a process that the fused sweeps do not hold."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np

    from modesplit.grid.geometry import Cells
    from modesplit.kernels import Frozen
    from modesplit.models.ocean.physics.treatment import Treatment
    from modesplit.models.ocean.state import OceanState
    from modesplit.models.ocean.workspace import Workspace


class ExplicitTerm:
    """Adds one term to the rates that the fused sweeps start from.

    Fields are indexed [level, point]. `centre` is the state where the stepper evaluates its
    tendency. `lagged` is the same state, except under leapfrog, where it is the level before.
    A term that is stepped forward is given the move's start as both. The equations set `treatment`
    to the one that the run chose for the term's process.
    """

    treatment: "Treatment"

    def __init__(self, work: "Workspace") -> None:
        self.work = work

    def add_to_velocity(
        self, centre: "OceanState", lagged: "OceanState", rates: "np.ndarray"
    ) -> None:
        """Add ∂u/∂t and ∂v/∂t to `rates[0]` and `rates[1]`. The depth mean follows from them."""
        raise NotImplementedError

    def add_to_upward_velocity(
        self, cells: "Frozen[Cells]", lagged: "np.ndarray", rate: "np.ndarray"
    ) -> None:
        """In a non-hydrostatic run, add ∂w/∂t on the layers' upper faces, which `cells` describes.

        It is called after `add_to_velocity`, with the lagged w.
        """
        raise NotImplementedError

    def add_to_tracers(
        self, centre: "OceanState", lagged: "OceanState", rates: "np.ndarray"
    ) -> None:
        """Add the rate of each tracer times the layers' stretch, 1 + η/H, to `rates[tracer]`."""
        raise NotImplementedError
