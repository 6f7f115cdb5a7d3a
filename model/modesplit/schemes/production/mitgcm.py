"""The time scheme of MITgcm (Marshall et al. 1997; Campin et al. 2004).

1. Step the tracers by second-order Adams-Bashforth, off-centred by 0.01 (abEps) and started with
   Euler. Their mixing and forcing are inside it. The advection schemes that are made for a forward
   step take one instead.
2. Step the momentum likewise, with its pressure, viscosity, drag and forcing.
3. Solve for the new surface by backward Euler, and correct the velocity with its gradient.

With time.staggered (staggerTimeStep), the tracers go last and are carried by the new flow, and the
hydrostatic pressure is not extrapolated. For implicitDiffusion and implicitViscosity, set
time.stiff to backward_euler.

Sources, in model/src: forward_step.F, timestep.F, adams_bashforth2.F and set_defaults.F; and
pkg/generic_advdiff/gad_init_fixed.F.

We differ in these ways. The layers stretch with the surface, as with MITgcm's r* coordinate, where
its default is a linear free surface. The depth mean of the flow that carries the tracers is always
the one that moved the surface.
"""

from modesplit.schemes.production.production_scheme import ProductionScheme

SCHEME = ProductionScheme(
    name="mitgcm",
    title="MITgcm",
    checked_against_model=True,
    time={
        "stepper": "ab2",
        "chi": 0.01,
        "startup": "euler",
        "drag": "stepper",
        "stiff": "explicit",
    },
    free_surface={
        "method": "semi_implicit",
        "theta": 1.0,
    },
    advection={
        "tracer": "centered2",
        "momentum": "centered2",
    },
    forward_advection=("upwind1", "forward3", "superbee"),
)
