"""The Runge-Kutta time scheme of NEMO 5 (Ducousso et al. 2021; Wicker and Skamarock 2002).

It follows `stprk3`, `stp2d`, `stprk3_stg`, `dynspg_ts`, `traadv` and `namelist_ref` of NEMO 5.0.

1. The slow forcing is taken at level n, with the viscosity, the drag and the wind.
2. One sub-cycle of AB3-AM4 steps runs from n past n + 1, under a boxcar one step wide.
3. Stages of Δt/3 and Δt/2 step momentum and tracers from level n, under the interpolated surface
   and with the sub-cycle's transport. Their tracers are not mixed, and their advection is centred.
4. The last stage steps from level n across Δt. It adds the upwinding, the lateral mixing of level
   n, and implicit vertical mixing and drag.

Because the slow forcing is that of level n, the scheme is of first order in the depth-mean flow,
and without mixing it slowly amplifies advected eddies of that flow, and internal waves over an
uneven bottom. `time.shuman: true` is NEMO's `ln_shuman`, which is off by default.

Differences: NEMO has no default advection, and we take third-order upwinding. The depth-mean flow
of our early stages is interpolated (`np_LIN`), where NEMO's default takes that of n + 1. Our first
stage's momentum also feels the vertical viscosity and the stresses, and our second stage's is
centred. We hold the drag fixed during the sub-cycle, and take the wind at n instead of n + ½.
"""

from modesplit.schemes.production.production_scheme import ProductionScheme

SCHEME = ProductionScheme(
    name="nemo_rk3",
    title="NEMO RK3",
    time={
        "stepper": "rk3_thirds",
        "lateral_mixing": "last_stage",
        "vertical_mixing": "last_stage",
        "drag": "implicit",
    },
    free_surface={
        "sub_cycle": "once",
        "substepper": "ab3_am4",
        "averaging": "boxcar",
        "boxcar_width": 1.0,
        "boxcar_edges": "excluded",
    },
    advection={
        "tracer": "upwind3",
        "momentum": "upwind3",
        "upwinding": "last_stage",
    },
)
