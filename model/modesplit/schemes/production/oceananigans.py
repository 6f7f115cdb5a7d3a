"""The time scheme of Oceananigans."""

from modesplit.schemes.production.definition import ProductionScheme

SCHEME = ProductionScheme(
    name="oceananigans",
    title="Oceananigans",
    time={
        "stepper": "ab2",
        "chi": 0.1,
        "startup": "euler",
    },
    free_surface={
        "power_law_r": 0.18927,
    },
    advection={
        "tracer": "centered2",
        "momentum": "centered2",
    },
)
