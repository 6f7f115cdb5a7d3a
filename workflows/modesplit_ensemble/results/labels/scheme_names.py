"""A member's time scheme, spelled out as a paper would name it."""

from modesplit.configuration.relevance import has_effect
from modesplit.settings import Settings

SCHEME_VARIABLE = "scheme_description"
# The keys whose values the description states.
DESCRIBED_KEYS = frozenset(
    f"time.{name}" for name in ("stepper", "filter", "gamma", "alpha", "beta", "chi")
)
_STEPPERS = {
    "euler": "forward Euler",
    "ab2": "second-order Adams-Bashforth (chi = {chi:g})",
    "ab3": "third-order Adams-Bashforth",
    "lf_am3": "leapfrog with a third-order Adams-Moulton corrector",
    "rk2": "second-order Runge-Kutta (RK2)",
    "rk3": "third-order Runge-Kutta (RK3)",
    "rk4": "fourth-order Runge-Kutta (RK4)",
}
_FILTERS = {
    "none": "unfiltered leapfrog",
    "ra": "leapfrog with the Robert-Asselin filter (gamma = {gamma:g})",
    "raw": "leapfrog with the Robert-Asselin-Williams filter (gamma = {gamma:g}, "
    "alpha = {alpha:g})",
    "hora": "leapfrog with the higher-order Robert-Asselin filter (beta = {beta:g})",
}


def scheme_description(settings: Settings) -> str:
    """Such as "leapfrog with the Robert-Asselin filter (gamma = 0.1)"."""
    time = settings.time
    built_in = _FILTERS.get(time.filter) if time.stepper == "leapfrog" else None
    if template := built_in or _STEPPERS.get(time.stepper):
        return template.format_map(dict(time))
    own = f"the stepper {time.stepper}"
    if time.stepper == "leapfrog":
        own = f"leapfrog with the filter {time.filter}"
    coefficients = [
        f"{name} = {getattr(time, name):g}"
        for name in ("gamma", "alpha", "beta", "chi")
        if has_effect(settings, f"time.{name}")
    ]
    return f"{own} ({', '.join(coefficients)})" if coefficients else own
