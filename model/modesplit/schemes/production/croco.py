"""The time scheme of CROCO (Shchepetkin and McWilliams 2005; Lemarié et al. 2015).

It follows `step`, `pre_step3d`, `step2d`, `step3d_uv2` and `set_weights` of CROCO 2.1.3.

1. A leapfrog predictor, with an Adams-Moulton interpolation, takes momentum and tracers to n + ½.
   Its tracers are not mixed, their advection is centred and of fourth order, and they stay uniform
   if they are.
2. The slow forcing of level n, with the viscosity and the stresses, is extrapolated to n + ½.
3. One sub-cycle of AB3-AM4 steps runs from n past n + 1, under a power-law window with r = 0.25.
4. The corrector steps the momentum. Its advection is QUICK, its lateral viscosity and its capped
   bottom drag are explicit, and its vertical viscosity is implicit.
5. The corrector steps the tracers with the flow ¾u* + ⅛(uⁿ + uⁿ⁺¹), by third-order upwinding.

Differences: our predictor's momentum also feels the viscosity and the stresses, because it shares
their evaluation with the slow forcing. Vertical advection is centred and of fourth order, where
CROCO uses splines or Akima's scheme. Our sub-cycle holds the advection of the depth-mean flow
fixed and takes a uniform density, where CROCO steps the first and varies the second. Our corrector
keeps the predictor's surface, where CROCO takes the new one. The first step is a Runge-Kutta step.
"""

from modesplit.schemes.production.production_scheme import ProductionScheme

SCHEME = ProductionScheme(
    name="croco",
    title="CROCO",
    time={
        "stepper": "lf_am3",
        "shuman": True,
        "lateral_mixing": "last_stage",
        "vertical_mixing": "last_stage",
        "drag": "capped",
    },
    free_surface={
        "sub_cycle": "once",
        "substepper": "ab3_am4",
        "power_law_r": 0.25,
    },
    advection={
        "tracer": "upwind3",
        "tracer_vertical": "centered4",
        "momentum": "quick",
        "momentum_vertical": "centered4",
        "upwinding": "last_stage",
    },
)
