"""The time scheme of MOM6 (Hallberg 1997; Hallberg and Adcroft 2009; Adcroft et al. 2019).

1. Take the pressure gradient at level n, for both of the stages that follow.
2. Predict: take rotation and advection at level n, sub-cycle the surface across the whole step, and
   advance the velocity by 0.6 of the step (BE).
3. Correct: take rotation, advection and viscosity at that velocity, sub-cycle the surface again,
   and advance the velocity from level n by the whole step. Vertical mixing and drag step backward.
4. Move the density with the new velocity, which makes internal waves forward-backward.
5. Advect the tracers forward with the accumulated flux, and mix them. That happens at every step
   by default, and otherwise once in time.tracer_steps (DT_THERM / DT).

The sub-cycle is forward-backward, damped by a weight of 0.1 (BEBT), and is averaged by a boxcar
that is a quarter of the step wide (DT_BT_FILTER).

Sources, in src/core: MOM_dynamics_split_RK2.F90, MOM_barotropic.F90 and MOM.F90; and
src/tracer/MOM_tracer_advect.F90.

We differ in these ways. Our layers only stretch with the surface: they are not Lagrangian, and
there is no remapping. While the tracers wait, we displace the density by the accumulated flux
instead. The unlimited third-order forward3 stands for MOM6's monotonic piecewise linear advection
and for its remapping, and centered2 for Sadourny's vector-invariant advection of momentum. MOM6
divides the tracers' advection into several passes where the Courant number needs it, and we do not.
Our corrector takes the predicted depth-mean flow, where MOM6 takes the sub-cycle's mean across the
step. We evaluate the pressure and the viscosity in both stages, where MOM6 keeps the first and
gives its predictor the last step's viscosity. So lateral viscosity is stable here while its decay
rate times the step is below 1.67, and by MOM6's formulas only below 0.91.
"""

from modesplit.schemes.production.production_scheme import ProductionScheme

SCHEME = ProductionScheme(
    name="mom6",
    title="MOM6",
    time={
        "stepper": "predictor_corrector",
        "predictor_fraction": 0.6,
        "pressure": "forward",
        "staggered": True,
        "tracers": "forward",
        "stiff": "backward_euler",
    },
    free_surface={
        "substepper": "forward_backward",
        "backward_weight": 0.1,
        "averaging": "boxcar",
        "boxcar_width": 0.25,
        "boxcar_edges": "extended",
    },
    advection={
        "tracer": "forward3",
        "momentum": "centered2",
    },
)
