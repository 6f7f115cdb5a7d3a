"""The time scheme of MOM6."""

from modesplit.schemes.production.definition import ProductionScheme

SCHEME = ProductionScheme(
    name="mom6",
    title="MOM6",
    time={
        "stepper": "rk2",
        "tracers": "forward",
    },
    free_surface={
        "backward_weight": 0.1,
        "averaging": "boxcar",
        "boxcar_width": 0.25,
    },
    advection={
        "tracer": "superbee",
        "momentum": "centered2",
    },
)
