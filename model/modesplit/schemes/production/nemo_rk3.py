"""The time scheme of NEMO RK3."""

from modesplit.schemes.production.definition import ProductionScheme

SCHEME = ProductionScheme(
    name="nemo_rk3",
    title="NEMO RK3",
    time={
        "stepper": "rk3",
        "lateral_mixing": "last_stage",
        "vertical_mixing": "last_stage",
        "drag": "implicit",
    },
    free_surface={
        "sub_cycle": "once",
        "substepper": "ab3_am4",
        "averaging": "boxcar",
    },
    advection={
        "tracer": "upwind3",
        "momentum": "upwind3",
        "upwinding": "last_stage",
    },
)
