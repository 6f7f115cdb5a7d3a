"""Where, how fast and towards what the fields are restored."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from modesplit.errors import InputError
from modesplit.grid.geometry import Geometry
from modesplit.grid.mesh import neighbour
from modesplit.parallel import Team
from modesplit.settings import Boundary, Settings
from modesplit.settings.files import described

_ACTIVE = ("temperature", "salinity")


class Restoring(NamedTuple):
    """∂q/∂t = −rate × (q − target) in the top `levels` layers."""

    levels: int
    rate: np.ndarray
    target: np.ndarray


def restoring_terms(
    settings: Settings,
    geometry: Geometry,
    start: Mapping[str, np.ndarray],
    read: Mapping[str, np.ndarray],
) -> dict[str, list[Restoring]]:
    """The terms of each layered field. A target is the forcing file's, or else the start."""
    forcing, levels, sponge = settings.forcing, geometry.layers.count, _sponge(settings, geometry)
    mesh = geometry.mesh
    has_sponge = mesh.team.any(sponge.any())
    targets = [name for name in read if name.startswith("target_")]
    if targets and not (has_sponge or forcing.restoring_time or "restoring_rate" in read):
        raise InputError(
            f"{described(forcing.file)} (forcing.file): {targets[0]}: "
            "nothing restores towards it; add "
            "restoring_rate, or set forcing.restoring_time or forcing.sponge_width"
        )
    if forcing.sponge_width and not has_sponge:
        raise InputError(
            "forcing.sponge_width: the sponge holds no cell; widen it past half a cell, or name "
            "forcing.sponge_edges if the domain has no walls"
        )
    terms: dict[str, list[Restoring]] = {}
    for name in list(start)[1:]:
        rates = []
        if has_sponge:
            shift = geometry.components["uv".index(name)].shift if name in ("u", "v") else 0
            rates.append((levels, (sponge + neighbour(sponge, -shift)) / 2))
        if name in _ACTIVE and "restoring_rate" in read:
            rates.append((levels, read["restoring_rate"]))
        if name in _ACTIVE and forcing.restoring_time:
            rates.append((1, mesh.zeros() + 1 / forcing.restoring_time))
        target, wet = read.get(f"target_{name}", start[name]), geometry.volume_of(name) > 0
        terms[name] = [
            Restoring(count, mesh.compact(rate * wet), mesh.compact(target))
            for count, rate in rates
        ]
    return terms


def fastest_restoring(terms: Mapping[str, list[Restoring]], team: Team) -> float:
    """A bound on any field's rate."""
    return max(sum(team.largest(term.rate) for term in own) for own in terms.values())


def _sponge(settings: Settings, geometry: Geometry) -> np.ndarray:
    """A rate that falls from 1 / sponge_time at an edge to zero, as the square of the distance."""
    forcing, mesh = settings.forcing, geometry.mesh
    if not forcing.sponge_width:
        return mesh.zeros()
    distances = mesh.distances_to_edges()
    walls = [edge for edge, boundary in mesh.edges.items() if boundary is not Boundary.PERIODIC]
    nearness = np.zeros_like(distances["west"])
    for edge in walls if forcing.sponge_edges is None else forcing.sponge_edges:
        nearness = np.maximum(nearness, 1 - distances[edge] / forcing.sponge_width)
    return mesh.padded(nearness**2 / forcing.sponge_time)
