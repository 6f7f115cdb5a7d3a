"""What bounds the step of advection and diffusion."""

from modesplit.settings import Settings
from modesplit.transport.directions import directions_of


def limiting_rate(settings: Settings) -> float:
    """Cx + Cy + 2(μx + μy) per second of step, counting only what is explicit."""
    crossing, mixing = _rates(settings)
    time = settings.time
    share = {"explicit": 1.0, "substeps": 1 / time.stiff_substeps}.get(time.stiff, 0.0)
    return sum(crossing) + 2 * share * sum(mixing)


def describe_limits(settings: Settings, dt: float) -> dict[str, str]:
    """The Courant and diffusion numbers, and the limit that they obey together."""
    (crossing, mixing), time = _rates(settings), settings.time
    limits = {
        "advection": "Cx = {:.4g}, Cy = {:.4g}".format(*(rate * dt for rate in crossing)),
        "diffusion": "mux = {:.4g}, muy = {:.4g}".format(*(rate * dt for rate in mixing)),
    }
    upwind = settings.advection.tracer == "upwind1"
    if not any(mixing) or time.stiff == "explicit":
        conditions = _explicit_conditions(crossing, mixing, upwind)
    else:
        conditions = {"Cx + Cy": sum(crossing)} if upwind else {}
        if time.stiff == "substeps":
            conditions["2(mux + muy)/substeps"] = 2 * sum(mixing) / time.stiff_substeps
    if any(conditions.values()):
        values = " and ".join(f"{name} = {rate * dt:.4g}" for name, rate in conditions.items())
        largest = 1 / max(conditions.values())
        verdict = f"needs <= 1, so dt <= {largest:.6g} s" if largest else "is unstable at any dt"
        other = "" if time.stepper == "euler" else f"; {time.stepper} has a limit of its own"
        limits["combined limit"] = f"{values}; forward Euler {verdict}{other}"
    return limits


def _explicit_conditions(
    crossing: list[float], mixing: list[float], upwind: bool
) -> dict[str, float]:
    """Numbers, per second of step, that forward Euler needs to be at most 1."""
    if upwind:
        return {"Cx + Cy + 2(mux + muy)": sum(crossing) + 2 * sum(mixing)}
    excess = sum(
        speed**2 / (2 * rate) if rate else float("inf")
        for speed, rate in zip(crossing, mixing, strict=True)
        if speed
    )
    return {"2(mux + muy)": 2 * sum(mixing), "(Cx^2/mux + Cy^2/muy)/2": excess}


def _rates(settings: Settings) -> tuple[list[float], list[float]]:
    directions, diffusivity = directions_of(settings), settings.physics.horizontal_diffusivity
    crossing = [each.crossing_rate for each in directions]
    return crossing, [each.mixing_rate(diffusivity) for each in directions]
