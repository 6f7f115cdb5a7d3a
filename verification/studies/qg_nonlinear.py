"""Inviscid eddies and waves keep their invariants, and waves gather in an anticyclone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from matplotlib.figure import SubFigure
from matplotlib.ticker import NullLocator

from verification.definitions import Changes, Finding, Histories, SpectralStudy, settings_of
from verification.drawing import EXPECTED, draw_contours, draw_field
from verification.measures import DAY, drift, least_order

# Each scheme's order, and its settings.
_SCHEMES: dict[str, tuple[int, Changes]] = {
    "RA": (1, {}),
    "leapfrog": (2, {"time.filter": "none"}),
    "AB3": (3, {"time.stepper": "ab3"}),
    "RK4": (4, {"time.stepper": "rk4"}),
}
_ORDER_SLACK = 0.2
_INVARIANTS = {
    "energy": ("eddies", ("energy",)),
    "enstrophy": ("eddies", ("enstrophy",)),
    "wave action": ("waves", ("wave_action",)),
    "energy with waves": ("waves", ("energy", "wave_potential_energy")),
}


@dataclass
class Invariants(SpectralStudy):
    """Random eddies on stretched levels with a varying N; alone, and with a dipole and waves."""

    case = "qg_waves"
    figure_height = 2.4
    schemes: tuple[str, ...] = tuple(_SCHEMES)
    steps: tuple[int, ...] = (1200, 600, 300)

    def runs(self) -> dict[str, Changes]:
        shared = {
            "grid": {"nx": 16, "ny": 16, "nz": 4, "stretching": 4},
            "domain": {"lx": "100 km", "ly": "100 km"},
            "parameters": {"buoyancy_frequency": [8e-3, 4e-3, 2e-3], "inviscid": True},
            "perturbation": {"amplitude": 2e-5, "fields": ["q"]},
            "time.end": "2 days",
            "output": {"series_interval": "2 h", "variables": ["q"]},
        }
        flows: dict[str, Changes] = {
            "eddies": {"parameters.waves": False},
            "waves": {"case": "wave_dipole", "parameters.wave_speed": 0.5},
        }
        return {
            f"{flow}_{scheme}_{dt}": {**shared, **changes, **_SCHEMES[scheme][1], "time.dt": dt}
            for flow, changes in flows.items()
            for scheme in self.schemes
            for dt in self.steps
        }

    def measure(self, histories: Histories) -> list[Finding]:
        return [
            order_of_drift(invariant, scheme, self._drifts(histories, invariant, scheme))
            for invariant in _INVARIANTS
            for scheme in self.schemes
        ]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        row = figure.subplots(1, len(_INVARIANTS), sharey=True)
        for axes, invariant in zip(row, _INVARIANTS, strict=True):
            for scheme in self.schemes:
                drifts = self._drifts(histories, invariant, scheme)
                slope = drifts[0] * (np.array(self.steps) / self.steps[0]) ** _SCHEMES[scheme][0]
                axes.loglog(self.steps, drifts, "o-", label=scheme)
                axes.loglog(self.steps, slope, **EXPECTED)
            axes.xaxis.set_minor_locator(NullLocator())
            axes.set_xticks(self.steps, map(str, self.steps))
            axes.set(title=invariant, xlabel="Δt (s)")
        row[0].set_ylabel("largest relative drift")
        row[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5))

    def _drifts(self, histories: Histories, invariant: str, scheme: str) -> list[float]:
        flow, names = _INVARIANTS[invariant]
        runs = (histories[f"{flow}_{scheme}_{dt}"] for dt in self.steps)
        return [drift(run[list(names)].to_dataarray().sum("variable")) for run in runs]


def order_of_drift(invariant: str, scheme: str, drifts: Sequence[float]) -> Finding:
    """The lowest order in a series of halved steps.

    RK4's drift of energy nears its order from below. That is a known miss between the two longest
    steps alone, and only if all the shorter ones meet the threshold.
    """
    order = _SCHEMES[scheme][0]
    least = order - _ORDER_SLACK
    converges = len(drifts) > 2 and least_order(drifts[1:]) >= least
    is_known = (invariant, scheme) == ("energy", "RK4") and converges
    bound = _order_at_twice_the_step(order, least) if is_known else None
    quantity = f"Order of the drift of {invariant}, {scheme}"
    return Finding(quantity, least_order(drifts), least, bound=bound)


def _order_at_twice_the_step(order: int, apparent: float) -> float:
    """What a drift C Δtᵖ (1 − aΔt) shows from 4h to 2h, if it shows `apparent` from 2h to h."""
    ratio = 2 ** (apparent - order)  # It equals (1 − 2ah) / (1 − ah).
    correction = (1 - ratio) / (2 - ratio)  # This is ah.
    return order + math.log2((1 - 4 * correction) / (1 - 2 * correction))


@dataclass
class WaveDipole(SpectralStudy):
    """Waves start with half of their action on each side. An anticyclone has ζ/f below 0."""

    case = "wave_dipole"
    figure_height = 2.6
    changes: Changes = field(default_factory=dict)

    def runs(self) -> dict[str, Changes]:
        shared = {"output.interval": "12 h", "time.end": "5 days", **self.changes}
        return {"north": shared, "south": shared | {"physics.f0": -1e-4}}

    def measure(self, histories: Histories) -> list[Finding]:
        return [
            Finding(f"Share of the action in the anticyclone, {side}", _share(history)[-1], 0.6)
            for side, history in histories.items()
        ]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        left, middle, right = figure.subplots(1, 3)
        history = histories["north"]
        last, limits = history.isel(time=-1), (0.0, float(history.wave_amplitude[-1].max()))
        draw_field(left, last.wave_amplitude[0], "|B| (m/s) at the top; lines: ζ", limits)
        draw_contours(left, last.vorticity[0])
        core = last.wave_amplitude.isel(y=last.sizes["y"] // 4).sel(z=slice(0, -500))
        draw_field(middle, core, "|B| (m/s) through the anticyclone", limits)
        right.plot(history.time / DAY, _share(history), "o-")
        right.set(xlabel="time (days)", ylabel="share of the action where ζ/f < 0")


def _share(history: xr.Dataset) -> np.ndarray:
    """Points on the line between the two eddies count half."""
    thickness, top = [], 0.0
    for centre in history.z.values:
        thickness.append(2 * (top - centre))
        top -= thickness[-1]
    action = history.wave_amplitude**2 * xr.DataArray(thickness, dims="z")
    rossby = history.vorticity[0].drop_vars("time") / settings_of(history).physics.f0
    inside = (1 - np.sign(rossby.round(9))) / 2
    return np.asarray((action * inside).sum(("z", "y", "x")) / action.sum(("z", "y", "x")))
