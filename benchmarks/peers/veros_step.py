"""Seconds per step of Veros on JAX, with the physics of matched.yaml as far as Veros has it.

It runs in Veros's own environment: `python veros_step.py NX NY NZ`. Veros has a rigid lid and
centred advection, and everything that modesplit does not compute is switched off.
"""

import statistics
import sys
import time
from typing import Any

from veros import runtime_settings

runtime_settings.update(backend="jax", diskless_mode=True, loglevel="error")

from veros import VerosSetup, veros_routine  # noqa: E402
from veros.core.operators import numpy as arrays  # noqa: E402

NX, NY, NZ = map(int, sys.argv[1:4])
SPACING, DEPTH, STEP = 4e3, 1000.0, 300.0
WARM_UP_STEPS, TIMED_STEPS = 5, 20


@veros_routine
def nothing(self: Any, state: Any) -> None:
    pass


class WarmAnomaly(VerosSetup):
    """A stratified channel with a flat bottom."""

    set_forcing = set_diagnostics = after_timestep = nothing

    @veros_routine
    def set_parameter(self, state: Any) -> None:
        state.settings.update(
            identifier="matched",
            nx=NX,
            ny=NY,
            nz=NZ,
            dt_mom=STEP,
            dt_tracer=STEP,
            enable_cyclic_x=True,
            eq_of_state_type=1,
            enable_conserve_energy=False,
            enable_hor_friction=True,
            A_h=10.0,
            enable_hor_diffusion=True,
            K_h=10.0,
            enable_implicit_vert_friction=True,
            kappaM_0=1e-4,
            kappaH_0=1e-5,
        )

    @veros_routine
    def set_grid(self, state: Any) -> None:
        fields = state.variables
        fields.dxt, fields.dyt = fields.dxt * 0 + SPACING, fields.dyt * 0 + SPACING
        fields.dzt = fields.dzt * 0 + DEPTH / NZ

    @veros_routine
    def set_coriolis(self, state: Any) -> None:
        state.variables.coriolis_t = state.variables.coriolis_t * 0 + 1e-4

    @veros_routine
    def set_topography(self, state: Any) -> None:
        state.variables.kbot = arrays.ones_like(state.variables.kbot)

    @veros_routine
    def set_initial_conditions(self, state: Any) -> None:
        fields = state.variables
        x, y = fields.xt[:, None, None] - NX * SPACING / 2, fields.yt[:, None] - NY * SPACING / 2
        warmth = arrays.exp(-(x**2 + y**2) / 50e3**2) * arrays.sin(-arrays.pi * fields.zt / DEPTH)
        temperature = (20 + 10 * fields.zt / DEPTH + warmth) * fields.maskT
        fields.temp = fields.temp * 0 + temperature[..., None]
        fields.salt = fields.salt * 0 + 35 * fields.maskT[..., None]


def main() -> None:
    model, seconds = WarmAnomaly(), []
    model.setup()
    for _ in range(WARM_UP_STEPS + TIMED_STEPS):
        began = time.perf_counter()
        model.step(model.state)
        model.state.variables.temp.block_until_ready()
        seconds.append(time.perf_counter() - began)
    if not float(abs(model.state.variables.u).max()) > 0:
        raise SystemExit("Veros did not move any water")
    print(statistics.median(seconds[WARM_UP_STEPS:]))


if __name__ == "__main__":
    main()
