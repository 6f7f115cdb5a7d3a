"""The time scheme of ROMS (Shchepetkin and McWilliams 2005, 2009).

1. Predict the tracers at the middle of the step, by advection alone.
2. Step advection, rotation and pressure by third-order Adams-Bashforth, which starts with Euler
   and AB2. Lateral mixing and drag step forward, and vertical mixing steps backward.
3. Sub-cycle the surface once, with a leapfrog predictor and an Adams-Moulton corrector, and average
   it with the power law. Its r is 0.284 × max(0, 1 − 10 / substeps).
4. Give the new velocity the averaged depth mean.
5. Correct the tracers, with the mean of the old and the new fluxes.

Sources, in ROMS/Nonlinear: main3d.F, pre_step3d.F, rhs3d.F, step2d_LF_AM3.h, step3d_uv.F and
step3d_t.F; and ROMS/Utility/set_weights.F. The tracers' advection is U3 and C4, as in its examples.

We differ in these ways. The advection and viscosity of the depth-mean flow are held during the
sub-cycle, where ROMS evaluates them at each substep. The depth mean of viscosity, drag and wind
steps forward, where ROMS extrapolates it. We step velocity, and ROMS steps thickness times
velocity. Vertical advection of momentum has the fourth-order weights (7, −1)/12, where ROMS has
(9, −1)/16. The sampled window is corrected to the variance of the continuous one, where ROMS
corrects only its centre. For LIMIT_BSTRESS, set time.drag to capped.
"""

from modesplit.schemes.production.production_scheme import ProductionScheme

SCHEME = ProductionScheme(
    name="roms",
    title="ROMS",
    checked_against_model=True,
    time={
        "stepper": "ab3",
        "startup": "euler",
        "tracers": "predictor_corrector",
        "lateral_mixing": "forward",
        "drag": "explicit",
        "stiff": "backward_euler",
    },
    free_surface={
        "sub_cycle": "once",
        "substepper": "predictor_corrector",
        "averaging": "power_law",
        "power_law_r": 0.284,
        "power_law_taper": 10.0,
    },
    advection={
        "tracer": "upwind3",
        "tracer_vertical": "centered4",
        "momentum": "quick",
        "momentum_vertical": "centered4",
    },
)
