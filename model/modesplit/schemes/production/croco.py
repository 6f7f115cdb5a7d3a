"""The time scheme of CROCO."""

from modesplit.schemes.production.definition import ProductionScheme

SCHEME = ProductionScheme(
    name="croco",
    title="CROCO",
    time={
        "stepper": "lf_am3",
        "lateral_mixing": "last_stage",
        "vertical_mixing": "last_stage",
        "drag": "explicit",
    },
    free_surface={
        "sub_cycle": "once",
        "substepper": "ab3_am4",
        "power_law_r": 0.25,
    },
    advection={
        "tracer": "upwind3",
        "momentum": "upwind3",
        "upwinding": "last_stage",
    },
)
