"""NEMO's modified leapfrog scheme (Leclair and Madec 2009; NEMO 5.0 without `key_RK3`).

One step (`stpmlf`):

1. Advection, the Coriolis force and the pressure are evaluated at level n. Lateral mixing and the
   upwind part of any advection are evaluated at level n − 1.
2. One AB3-AM4 sub-cycle runs from n to n + 1 under the depth mean of those terms, and a boxcar one
   step wide averages it (`dynspg_ts`).
3. The velocity leaps from n − 1 to n + 1, with implicit vertical viscosity and drag (`dynzdf`),
   and takes the sub-cycle's depth mean.
4. The tracers leap with the mean of this sub-cycle's transport and the last one's, corrected for
   the filter. Vertical diffusion is implicit (`trazdf`).
5. The Asselin filter smooths level n, with the surface forcing kept out of it (`sshwzv`, `traatf`
   and `dynatf`). The first step is a forward one.

The values are those of `cfgs/SHARED/namelist_ref`: `rn_atfp` 0.1, `ln_bt_fw`, `nn_bt_flt` 1 and
`ln_drgimp`. That file chooses no advection, so we follow the reference configurations ORCA2, GYRE
and AMM12, whose advection is of second order. They also choose `nn_bt_flt` 3, which here is
`averaging: none` with a `diffusion_alpha` of 0.07 to 0.09.

The sub-cycle is forced by the slow terms of level n, half a step late. Without friction, that
slowly amplifies waves over a slope and the advection of the depth-mean flow. To see what a centred
forcing would change, set `slow_forcing: centered`.

We differ in these ways. Tracers are advected by the centred scheme without NEMO's flux-corrected
limiter, and momentum in flux form, where those configurations use the vector-invariant form. Our
filter also smooths the depth-mean flow that the damping terms read, which NEMO leaves unfiltered.
Our sub-cycle holds the bottom drag fixed.
"""

from modesplit.schemes.production.production_scheme import ProductionScheme

SCHEME = ProductionScheme(
    name="nemo_leapfrog",
    title="NEMO leapfrog",
    time={
        "stepper": "leapfrog",
        "filter": "ra",
        "gamma": 0.1,
        "filtered": "content",
        "coupling": "averaged",
        "startup": "euler",
        "stiff": "backward_euler",
        "drag": "implicit",
    },
    free_surface={
        "sub_cycle": "once",
        "slow_forcing": "level_n",
        "substepper": "ab3_am4",
        "averaging": "boxcar",
        "boxcar_width": 1.0,
        "boxcar_edges": "excluded",
    },
    advection={"tracer": "centered2", "momentum": "centered2"},
)
