"""The time scheme of NEMO leapfrog."""

from modesplit.schemes.production.definition import ProductionScheme

SCHEME = ProductionScheme(
    name="nemo_leapfrog",
    title="NEMO leapfrog",
    time={
        "stepper": "leapfrog",
        "filter": "ra",
        "gamma": 0.1,
        "startup": "euler",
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
    },
)
