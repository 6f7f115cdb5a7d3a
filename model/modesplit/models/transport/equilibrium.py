"""Transport without tracer, for the analysis of its step."""

import numpy as np

from modesplit.grid.mesh import Mesh
from modesplit.interface.equilibrium import Cells, Equilibrium, Wave
from modesplit.models.transport.directions import directions_of
from modesplit.models.transport.model import TransportModel
from modesplit.parallel import Block
from modesplit.settings import Boundary, Settings

# A process that supplies less than this share of a mode's rate is not named.
_MINOR_SHARE = 0.1


class TransportEquilibrium(Equilibrium):
    """The step is linear, so any state would do."""

    compared, linear = ("tracer",), True

    def __init__(self, settings: Settings) -> None:
        x, y = self._directions = directions_of(settings)
        self._diffusivity = settings.physics.horizontal_diffusivity
        self.cells, self.spacing = (y.cells, x.cells), (y.spacing, x.spacing)
        self.uniform = all(each.boundary is Boundary.PERIODIC for each in (x, y) if each.active)
        self.velocity = y.velocity * bool(y.crossing_rate), x.velocity * bool(x.crossing_rate)

    def whole(self, schemes: Settings) -> TransportModel:
        x, y = directions_of(schemes)
        block = Block((y.cells, x.cells), (y.boundary, x.boundary))
        return TransportModel(schemes, Mesh(schemes, block), np.zeros(block.cells), 1)

    def patch(self, schemes: Settings, cells: Cells) -> TransportModel:
        (ny, nx), (dy, dx) = cells, self.spacing
        periodic = schemes.changed(
            grid={"nx": nx, "ny": ny},
            domain={"lx": nx * dx, "ly": ny * dy},
            parameters=dict.fromkeys(("west", "east", "south", "north"), "periodic"),
        )
        return self.whole(periodic)

    def waves(self, wavenumbers: np.ndarray) -> dict[str, Wave]:
        speed = np.full(wavenumbers.shape, self._directions[0].velocity)
        return {"tracer": Wave(speed * wavenumbers, speed, self._diffusivity * wavenumbers**2)}

    def process(self, rate: complex, angles: np.ndarray) -> str:
        diffusing = self._diffusivity * np.sum((2 * np.sin(angles / 2) / self.spacing) ** 2)
        shares = {"advection": abs(rate + diffusing), "diffusion": diffusing}
        least = _MINOR_SHARE * sum(shares.values())
        return " and ".join(name for name, share in shares.items() if share >= least)
