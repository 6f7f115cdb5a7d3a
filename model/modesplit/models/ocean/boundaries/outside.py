"""The sea beyond the open edges, as a function of time alone."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from modesplit.grid.geometry import Geometry
from modesplit.grid.open_edges import OpenEdge
from modesplit.models.ocean.boundaries.edge_points import EdgePoints
from modesplit.models.ocean.boundaries.outside_tide import OutsideTide
from modesplit.models.ocean.boundaries.records import Records, joined
from modesplit.models.ocean.initial.setup import OceanSetup
from modesplit.models.ocean.initial.start import evaluate
from modesplit.settings import Settings


class EdgeValues(NamedTuple):
    """The outside at one edge's points. Flows are positive towards rising x and y.

    `eta` and the depth-mean flows, `normal` to the edge and `along` it, include the tide.
    `velocity` is [u or v, level, point], without the tide, and `tracers` is [tracer, level, point].
    """

    eta: np.ndarray
    normal: np.ndarray
    along: np.ndarray
    velocity: np.ndarray
    tracers: np.ndarray


class Outside:
    """The values of `boundaries.file`, or else the start's along the edges, plus the tide.

    Parameters
    ----------
    settings, geometry, setup
        Those of the run.
    edges
        The open edges. Their points are laid end to end, and `spans` has each one's part.
    start
        The starting fields by name: eta, u, v and the tracers, in that order.
    """

    def __init__(
        self,
        settings: Settings,
        geometry: Geometry,
        setup: OceanSetup,
        edges: Sequence[OpenEdge],
        start: Mapping[str, np.ndarray],
    ) -> None:
        self._points = points = EdgePoints(geometry, edges)
        self.spans = points.spans
        own = {name: evaluate(geometry, name, field) for name, field in setup.outside.items()}
        steady = {name: points.take(name, own.get(name, start[name])) for name in start}
        fields = {name: Records.steady(values) for name, values in steady.items()}
        if settings.boundaries.file is not None:
            from modesplit.models.ocean.boundaries.outside_file import read_outside

            means = {f"{name}bar": points.depth_mean(name, steady[name])[None] for name in "uv"}
            fields |= read_outside(settings, points, steady | means)
        for name in "uv":
            times, layered = fields[name]
            mean = Records(times, points.depth_mean(name, layered)[:, None])
            fields.setdefault(f"{name}bar", mean)
        self._surface = joined([fields[name] for name in ("eta", "ubar", "vbar")], axis=1)
        layers = (fields[name] for name in list(start)[1:])
        self._layers = joined([Records(times, each[:, None]) for times, each in layers], axis=1)
        self._tide = OutsideTide(settings, setup, points) if settings.tides.is_on else None
        self.layers_are_steady = len(self._layers.times) == 1
        self.surface_is_steady = len(self._surface.times) == 1 and self._tide is None

    def surface(self, times: np.ndarray) -> np.ndarray:
        """Eta and the depth-mean u and v at several times, as [time, field, point]."""
        values = self._surface.at(times)
        return values + self._tide.at(times) if self._tide else values

    def layers(self, time: float) -> np.ndarray:
        """The layers' u and v and the tracers, as [field, level, point]. Do not change them."""
        if self.layers_are_steady:
            return np.asarray(self._layers.values[0])
        return np.asarray(self._layers.at(np.array([time]))[0])

    def tracer_envelope(self) -> tuple[np.ndarray, np.ndarray]:
        """Each tracer's least and greatest value over the run, as [tracer, level, point]."""
        tracers = self._layers.values[:, 2:]
        return tracers.min(axis=0), tracers.max(axis=0)

    def at(self, time: float) -> dict[str, EdgeValues]:
        """All the values at one time, by the edges' names."""
        surface, layers, found = self.surface(np.array([time]))[0], self.layers(time), {}
        for edge in self._points.edges:
            (eta, *flow), own = (each[..., self.spans[edge.name]] for each in (surface, layers))
            normal, along = flow[edge.direction], flow[1 - edge.direction]
            found[edge.name] = EdgeValues(eta, normal, along, own[:2], own[2:])
        return found
