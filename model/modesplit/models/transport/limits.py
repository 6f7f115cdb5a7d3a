"""What bounds the step of advection and diffusion."""

import math

from modesplit.models.transport.directions import advection_is_stiff, directions_of
from modesplit.settings import Settings


def limiting_rate(settings: Settings) -> float:
    """Cx + Cy + 2(μx + μy) per second of step, counting only what is explicit."""
    crossing, mixing = _rates(settings)
    time = settings.time
    share = {"explicit": 1.0, "substeps": 1 / time.stiff_substeps}.get(time.stiff, 0.0)
    return 0.0 if advection_is_stiff(settings) else sum(crossing) + 2 * share * sum(mixing)


def describe_limits(settings: Settings, dt: float) -> dict[str, str]:
    """The Courant and diffusion numbers, and the limit that they obey together."""
    (crossing, mixing), time = _rates(settings), settings.time
    limits = {
        "advection": "Cx = {:.4g}, Cy = {:.4g}".format(*(rate * dt for rate in crossing)),
        "diffusion": "mux = {:.4g}, muy = {:.4g}".format(*(rate * dt for rate in mixing)),
    }
    conditions = _conditions(settings, crossing, mixing)
    if any(conditions.values()):
        values = " and ".join(f"{name} = {rate * dt:.4g}" for name, rate in conditions.items())
        largest = 1 / max(conditions.values())
        verdict = f"stable up to 1, which is dt <= {largest:.6g} s" if largest else "never stable"
        other = "" if time.stepper == "euler" else f"; {time.stepper} has a limit of its own"
        limits["combined limit"] = f"{values}; forward Euler is {verdict}{other}"
    return limits


def _conditions(settings: Settings, crossing: list[float], mixing: list[float]) -> dict[str, float]:
    """Numbers, per second of step, that keep forward Euler stable while none passes 1."""
    time, upwind = settings.time, settings.advection.tracer == "upwind1"
    if advection_is_stiff(settings):
        return {}
    if upwind and (time.stiff == "explicit" or not any(mixing)):
        return {"Cx + Cy + 2(mux + muy)": sum(crossing) + 2 * sum(mixing)}
    conditions = {}
    if time.stiff == "explicit":
        conditions["2(mux + muy)"] = 2 * sum(mixing)
    elif time.stiff == "substeps":
        conditions["2(mux + muy)/substeps"] = 2 * sum(mixing) / time.stiff_substeps
    if upwind:
        conditions["Cx + Cy"] = sum(crossing)
    else:
        conditions["(Cx^2/mux + Cy^2/muy)/2"] = sum(
            speed**2 / (2 * rate) if rate else math.inf
            for speed, rate in zip(crossing, mixing, strict=True)
            if speed
        )
    return conditions


def _rates(settings: Settings) -> tuple[list[float], list[float]]:
    directions, diffusivity = directions_of(settings), settings.physics.horizontal_diffusivity
    crossing = [each.crossing_rate for each in directions]
    return crossing, [each.mixing_rate(diffusivity) for each in directions]
