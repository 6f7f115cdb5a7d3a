"""The full ocean turns a uniform flow as each scheme's amplification matrix says it must."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import SubFigure

from modesplit.runs.comparison import distances
from verification.definitions import Changes, Finding, Histories, Study
from verification.measures import least_order

_DT, _TURN = 1000.0, 0.2
_STARTING_STEPS, _STEPS = 3, 12
_ACROSS_LIMIT = {"below": -2e-4, "above": 2e-4}


class Scheme(NamedTuple):
    """A scheme, and its theory for y' = iωy. Amplitudes and the phase ratio are at ωΔt = 0.2."""

    time: Changes
    modes: int
    limit: float | None
    amplitude: float
    phase_ratio: float
    second_mode: float | None
    order: int


def _stepper(name: str, **more: float) -> Changes:
    return {"stepper": name, **more}


def _filter(name: str, **more: float) -> Changes:
    return {"filter": name, **more}


SCHEMES = {
    "euler": Scheme(_stepper("euler"), 1, None, 1.01980390, 0.986978, None, 1),
    "leapfrog": Scheme(_filter("none"), 2, 1.0, 1.0, 1.006790, 1.0, 2),
    "ra": Scheme(_filter("ra", gamma=0.1), 2, 0.9045, 0.99774711, 1.009094, 0.8028, 1),
    "raw": Scheme(_filter("raw", alpha=0.53), 2, 0.4371, 0.99988947, 1.008013, 0.8004, 1),
    "raw_half": Scheme(_filter("raw", alpha=0.5), 2, None, 1.00002586, 1.007936, 0.8002, 2),
    "hora": Scheme(_filter("hora", beta=0.4), 3, 0.691, 0.99951759, 1.000420, 0.4482, 3),
    "ab2": Scheme(_stepper("ab2", chi=0), 2, None, 1.00043395, 1.017083, 0.1000, 2),
    "ab2_eighth": Scheme(_stepper("ab2", chi=0.125), 2, 0.5333, 0.99522377, 1.022024, 0.1256, 1),
    "ab3": Scheme(_stepper("ab3"), 3, 0.7236, 0.99941289, 1.000612, 0.3630, 3),
    "lf_am3": Scheme(_stepper("lf_am3"), 2, 1.5874, 0.99985443, 1.000202, 0.0667, 3),
    "rk2": Scheme(_stepper("rk2"), 1, None, 1.00019998, 1.006586, None, 2),
    "rk3": Scheme(_stepper("rk3"), 1, 1.7320, 0.99993422, 1.000053, None, 3),
    "rk4": Scheme(_stepper("rk4"), 1, 2.8284, 0.99999956, 0.999987, None, 4),
}


@dataclass
class InertialOscillation(Study):
    """Each scheme at fΔt = 0.2, on both sides of its limit, and at two short steps."""

    case = "inertial_oscillation"
    schemes: tuple[str, ...] = tuple(SCHEMES)

    def runs(self) -> dict[str, Changes]:
        runs = {}
        for name in self.schemes:
            scheme = SCHEMES[name]
            turns = {name: _TURN}
            if scheme.limit:
                turns |= {f"{name}_{side}": scheme.limit + by for side, by in _ACROSS_LIMIT.items()}
            for label, turn in turns.items():
                runs[label] = {**_run(scheme, turn, _STEPS), "output.interval": _DT}
            # RAW's first-order error is so small that it leads only below fΔt of about 0.01.
            steps = 400 if scheme.order == 1 else 40
            for label, count in (("coarse", steps), ("fine", 2 * steps)):
                runs[f"{name}_{label}"] = _run(scheme, 1 / count, count)
        return runs

    def measure(self, histories: Histories) -> list[Finding]:
        gaps = np.abs([_gaps(histories, name) for name in self.schemes]).max(axis=0)
        limited = [name for name in self.schemes if SCHEMES[name].limit]
        missed = sum(not _limit_is_met(histories, name) for name in limited)
        return [
            Finding("Amplitude factor, largest gap", gaps[0], most=1e-8),
            Finding("Phase ratio, largest gap", gaps[1], most=1e-6),
            Finding("Second mode, largest gap", gaps[2], most=1e-4),
            Finding("Order, largest gap", gaps[3], most=0.1),
            Finding("Stability limits missed by over 0.0002", missed, most=0),
        ]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        left, right = figure.subplots(1, 2, sharey=True)
        physical = np.array([_factors(histories, name)[0] for name in self.schemes])
        theory = [SCHEMES[name] for name in self.schemes]
        panels = (
            (left, "amplitude factor − 1", abs(physical), [each.amplitude for each in theory]),
            (right, "phase ratio − 1", np.angle(physical) / _TURN, [s.phase_ratio for s in theory]),
        )
        for axes, label, measured, expected in panels:
            axes.plot(measured - 1, self.schemes, "o", label="measured")
            axes.plot(np.subtract(expected, 1), self.schemes, "k+", markersize=9, label="theory")
            axes.set_xscale("symlog", linthresh=1e-4)
            axes.set(xlabel=label, xlim=(-0.05, 0.05), xticks=[-1e-2, -1e-4, 1e-4, 1e-2])
        left.invert_yaxis()
        right.legend(loc="center left")


def _run(scheme: Scheme, turn: float, steps: int) -> Changes:
    """A run in which fΔt = `turn`."""
    return {"physics.f0": turn / _DT, "time": {"dt": _DT, "end": steps * _DT, **scheme.time}}


def _factors(histories: Histories, name: str, side: str = "") -> list[complex]:
    """The amplification factors, the physical one first, from the recurrence that u − iv obeys."""
    top: xr.Dataset = histories[name + side].isel(z=0)
    series = (top.u.values - 1j * top.v.values)[_STARTING_STEPS:, 0, 0]
    windows = np.lib.stride_tricks.sliding_window_view(series, SCHEMES[name].modes + 1)
    weights, *_ = np.linalg.lstsq(windows[:, -2::-1], windows[:, -1], rcond=1e-14)
    physical, *others = sorted(np.roots([1, *-weights]), key=lambda factor: -factor.real)
    return [physical, *sorted(others, key=abs, reverse=True)]


def _gaps(histories: Histories, name: str) -> list[float]:
    scheme, (physical, *others) = SCHEMES[name], _factors(histories, name)
    errors = [distances(histories[f"{name}_{run}"], None)["error"] for run in ("coarse", "fine")]
    return [
        abs(physical) - scheme.amplitude,
        float(np.angle(physical)) / _TURN - scheme.phase_ratio,
        abs(others[0]) - scheme.second_mode if scheme.second_mode else 0.0,
        least_order([error.value for error in errors]) - scheme.order,
    ]


def _limit_is_met(histories: Histories, name: str) -> bool:
    below, above = (np.abs(_factors(histories, name, f"_{side}")).max() for side in _ACROSS_LIMIT)
    return bool(below < 1 + 1e-9 < above)
