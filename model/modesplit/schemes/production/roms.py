"""The time scheme of ROMS."""

from modesplit.schemes.production.definition import ProductionScheme

SCHEME = ProductionScheme(
    name="roms",
    title="ROMS",
    time={
        "stepper": "ab3",
        "startup": "euler",
        "tracers": "predictor_corrector",
        "lateral_mixing": "forward",
        "drag": "explicit",
    },
    free_surface={
        "sub_cycle": "once",
        "power_law_r": 0.284,
    },
    advection={
        "tracer": "upwind3",
        "momentum": "upwind3",
    },
)
