"""Advection by the chosen scheme, for velocity and tracers alike."""

import numpy as np

from modesplit.grid.advection import Transports, add_advection
from modesplit.grid.geometry import Cells
from modesplit.grid.upwinding import SCHEMES, add_upwind_advection
from modesplit.kernels import Tiling


def advect(
    band: Tiling,
    scheme: str,
    cells: Cells,
    transports: Transports,
    levels: tuple[np.ndarray, np.ndarray],
    scale: np.ndarray,
    outflow: np.ndarray | None,
    rate: np.ndarray,
) -> None:
    """Add the advection of a field, given at a move's centre and at its lagged level."""
    field, lagged = levels
    if scheme == "centered2":
        add_advection(band, cells, transports, field, scale, outflow, rate)
    else:
        older = None if lagged is field else lagged
        add_upwind_advection(
            band, SCHEMES[scheme], cells, transports, field, older, scale, outflow, rate
        )
