"""The time scheme of MITgcm."""

from modesplit.schemes.production.definition import ProductionScheme

SCHEME = ProductionScheme(
    name="mitgcm",
    title="MITgcm",
    time={
        "stepper": "ab2",
        "chi": 0.01,
        "startup": "euler",
        "drag": "stepper",
        "stiff": "explicit",
    },
    free_surface={
        "method": "semi_implicit",
        "theta": 1.0,
    },
    advection={
        "tracer": "centered2",
        "momentum": "centered2",
    },
)
