"""Tides in channels of uniform depth, which start from their periodic solutions."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import ClassVar

import numpy as np

from modesplit.cases.allowed_processes import OPEN_SEA
from modesplit.cases.base import OceanCase
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.settings import Settings


class TidalWave(OceanCase):
    """The sum of the linear responses to each uniform constituent of `tides`."""

    needs_free_surface = True

    @abstractmethod
    def response(self, settings: Settings, wavenumber: float, at: Points) -> dict[str, np.ndarray]:
        """The complex amplitudes of η and of u √(H/g), for a tide of 1 m with no phase."""

    def check(self, settings: Settings) -> Iterator[str]:
        total = sum(tide.amplitude or 0.0 for tide in settings.tides.constituents)
        if total >= settings.domain.depth:
            yield "tides: at low water the surface reaches the bottom (domain.depth)"

    def outside(self, settings: Settings) -> dict[str, Field]:
        return dict.fromkeys(("eta", "u", "v"), lambda _at: 0.0)

    def initial(self, settings: Settings) -> dict[str, Field]:
        """A tide that grows with a ramp, or comes from a file, starts from rest."""
        return self.solution(settings, 0.0) if _is_periodic(settings) else {}

    def is_solved(self, settings: Settings) -> bool:
        own_edges = set(settings.domain.open_edges) == set(self.defaults["domain"]["open_edges"])
        return own_edges and _is_periodic(settings)

    def solution(self, settings: Settings, time: float) -> dict[str, Field]:
        def total(name: str, at: Points) -> np.ndarray:
            values = np.zeros(())
            for tide in settings.tides.constituents:
                angle = math.radians(tide.phase) - 2 * math.pi * time / tide.seconds
                own = self.amplitude(settings, tide.seconds, name, at) * np.exp(1j * angle)
                values = values + (tide.amplitude or 0.0) * own.real
            return values

        return {name: partial(total, name) for name in ("eta", "u")}

    def amplitude(self, settings: Settings, period: float, name: str, at: Points) -> np.ndarray:
        """The complex amplitude of eta or u."""
        speed = _speed(settings)
        response = self.response(settings, 2 * math.pi / (period * speed), at)[name]
        return response if name == "eta" else response * speed / settings.domain.depth


class TidalChannel(TidalWave):
    """A standing wave. Under Flather's condition, the head has the outside's amplitude."""

    name = "tidal_channel"
    summary = "A tide stands in a channel that is closed at its head."
    allowed_processes = OPEN_SEA - {"rotation"}
    defaults: ClassVar = {
        "grid": {"nx": 100, "ny": 4, "nz": 1},
        "domain": {
            "lx": 100e3,
            "ly": 4e3,
            "depth": 20,
            "x_boundary": "wall",
            "open_edges": ("west",),
        },
        "physics": {"f0": 0, "linear": True},
        "tides": {"constituents": ({"constituent": "M2", "amplitude": 0.1},), "ramp": 0},
        "time": {"dt": 300, "end": 2 * 86400},
    }

    def response(self, settings: Settings, wavenumber: float, at: Points) -> dict[str, np.ndarray]:
        length = settings.domain.lx
        clamped = settings.boundaries.method == "clamped"
        head = 1 / math.cos(wavenumber * length) if clamped else np.exp(1j * wavenumber * length)
        angle = wavenumber * (at.x - length)
        return {"eta": head * np.cos(angle), "u": 1j * head * np.sin(angle)}


class KelvinTide(TidalWave):
    """η = exp(−f y / c) cos(kx − ωt) and u = η √(g/H), outside as well as inside."""

    name = "kelvin_tide"
    summary = "A tidal Kelvin wave enters a channel at the west and leaves it at the east."
    allowed_processes = OPEN_SEA
    defaults: ClassVar = {
        "grid": {"nx": 50, "ny": 30, "nz": 1},
        "domain": {
            "lx": 1000e3,
            "ly": 600e3,
            "depth": 100,
            "x_boundary": "wall",
            "y_boundary": "wall",
            "open_edges": ("west", "east"),
        },
        "physics": {"f0": 1e-4, "linear": True},
        "tides": {"constituents": ({"constituent": "M2", "amplitude": 1.0},), "ramp": 0},
        "time": {"dt": 300, "end": 2 * 86400},
    }

    def is_solved(self, settings: Settings) -> bool:
        return super().is_solved(settings) and settings.domain.y_boundary == "wall"

    def tide_pattern(self, settings: Settings, period: float) -> dict[str, Field]:
        length, cells = settings.domain.lx, settings.grid.nx

        def on_the_ends(name: str, at: Points) -> np.ndarray:
            """The outside stands on the edge itself, half a cell from the nearest centre."""
            near = 0.75 * length / cells
            x = np.select([at.x < near, at.x > length - near], [0.0, length], at.x)
            return self.amplitude(settings, period, name, at._replace(x=x))

        return {name: partial(on_the_ends, name) for name in ("eta", "u")}

    def response(self, settings: Settings, wavenumber: float, at: Points) -> dict[str, np.ndarray]:
        physics = settings.physics
        decay = np.polynomial.Polynomial([0, physics.f0, physics.beta / 2]) / _speed(settings)
        least = decay(np.array([0, settings.domain.ly])).min()
        return dict.fromkeys(("eta", "u"), np.exp(least - decay(at.y) + 1j * wavenumber * at.x))


def _speed(settings: Settings) -> float:
    return math.sqrt(settings.physics.gravity * settings.domain.depth)


def _is_periodic(settings: Settings) -> bool:
    """Whether the tide is uniform constituents, at their full size from the start."""
    return settings.tides.ramp == 0 and settings.tides.file is None
