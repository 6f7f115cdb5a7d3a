"""The steady, linear, wind-driven gyre, solved without the model. With u = −ψ_y and v = ψ_x,

    ν ∇⁴ψ − β ψ_x = −curl τ / ρ0,        ψ = 0 on the walls,

where ψ'' = 0 across a free-slip wall and ψ' = 0 across a no-slip one.
"""

import numpy as np
import xarray as xr
from scipy import sparse
from scipy.sparse import linalg

from modesplit.settings import Settings


def steady_stream_function(settings: Settings, nx: int, ny: int) -> xr.DataArray:
    """ψ in m³/s on the corners of nx × ny cells, under the wind of `munk_gyre`."""
    domain, physics = settings.domain, settings.physics
    x, y = np.linspace(0, domain.lx, nx + 1), np.linspace(0, domain.ly, ny + 1)
    no_slip = physics.slip == "no_slip"
    (first_x, second_x, fourth_x), (_, second_y, fourth_y) = (
        _derivatives(line, no_slip) for line in (x, y)
    )
    biharmonic = sparse.kronsum(fourth_x, fourth_y) + 2 * sparse.kron(second_y, second_x)
    northward = sparse.kron(sparse.eye_array(ny - 1), first_x)
    operator = physics.horizontal_viscosity * biharmonic - physics.beta * northward

    stress = settings.value("parameters.wind_stress")
    curl = -stress * np.pi / domain.ly * np.sin(np.pi * y[1:-1] / domain.ly)
    inner = linalg.spsolve(sparse.csc_array(operator), np.repeat(-curl / physics.rho0, nx - 1))
    return xr.DataArray(np.pad(inner.reshape(ny - 1, nx - 1), 1), coords={"y_f": y, "x_f": x})


def _derivatives(line: np.ndarray, no_slip: bool) -> tuple[sparse.sparray, ...]:
    """The first, second and fourth differences on a line's inner points.

    Squaring the second mirrors ψ oddly in the wall, which is free slip. No slip mirrors it evenly.
    """
    size, step = len(line) - 2, line[1] - line[0]
    first = sparse.diags_array([-0.5, 0.5], offsets=[-1, 1], shape=(size, size)) / step
    second = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(size, size)) / step**2
    beside_wall = np.zeros(size)
    beside_wall[[0, -1]] = 2 * no_slip / step**4
    return first, second, second @ second + sparse.diags_array(beside_wall)
