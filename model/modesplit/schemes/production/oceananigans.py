"""The default scheme of Oceananigans' `HydrostaticFreeSurfaceModel` (Silvestri et al. 2025).

One step (`hydrostatic_free_surface_ab2_step.jl`):

1. Every explicit term, including lateral mixing and the bottom stress, is evaluated at level n and
   extrapolated with the weights 3/2 + χ and −(1/2 + χ), where χ = 0.1. The first step is a forward
   one (`quasi_adams_bashforth_2.jl`).
2. One forward-backward sub-cycle runs from n to n + 1 under the depth mean of those terms. Its
   window is x²(1 − x⁴) − 0.18927x (`SplitExplicitFreeSurfaces`).
3. The velocity is stepped, mixed vertically by backward Euler, and given the sub-cycle's mean flow.
4. The tracers are stepped with the same weights. They are carried by the shear of level n and the
   sub-cycle's transport.

Advection is centred and of second order, as it is by default there. `stepper: rk3_thirds` beside
this scheme gives the model's other stepper, `SplitRungeKutta3`, with a sub-cycle in each stage
(`hydrostatic_free_surface_rk_step.jl`).

Differences: the Coriolis force on the depth-mean flow is part of our sub-cycle, while Oceananigans
extrapolates it with the slow terms. Oceananigans extrapolates tracer tendencies that already hold
the sub-cycle's transport; we choose the new one so that the extrapolated transport is the
sub-cycle's, which keeps a uniform tracer uniform. When the step changes, we adapt the weights,
where it takes a forward step. Momentum is advected in flux form, not in the vector-invariant form.
Its vertical mixing is implicit only if the closure asks for that. On a grid with uniform horizontal
spacing and fixed levels, its default surface is the implicit one, which here is
`method: semi_implicit` with `theta: 1`.
"""

from modesplit.schemes.production.production_scheme import ProductionScheme

SCHEME = ProductionScheme(
    name="oceananigans",
    title="Oceananigans",
    time={
        "stepper": "ab2",
        "chi": 0.1,
        "startup": "euler",
        "stiff": "backward_euler",
        "drag": "stepper",
    },
    free_surface={
        "sub_cycle": "each_stage",
        "substepper": "forward_backward",
        "averaging": "power_law",
        "power_law_r": 0.18927,
    },
    advection={"tracer": "centered2", "momentum": "centered2"},
)
