"""The depth from a file of depths or elevations, with its coast."""

import numpy as np

from modesplit.io.data import MisfitError
from modesplit.io.data.fields import describe_axes, require_dimensions
from modesplit.io.data.source_file import DataFile, Source
from modesplit.io.data.space.curved import footprint_of
from modesplit.io.data.space.resampling import Footprint
from modesplit.io.data.space.target import Target, places_of
from modesplit.io.data_cache import kept
from modesplit.io.data_notes import ASSUMED
from modesplit.io.grids.bottom import tidied
from modesplit.settings import Boundary, Settings

_KEY = "domain.bathymetry"
_FIRST = np.zeros(1, int)
_TIE = 1e-9
_NUDGES = {"x": 1e-4, "y": 3e-5}  # In cells; unequal, so that a diagonal coast is decided too.
_ASKING = "set data.positive.depth to up if it is an elevation, or to down if it is a depth"


def read_depth(settings: Settings, target: Target) -> np.ndarray:
    """The block's depths, 0 on land. The leader reads the whole plane, to find its lakes."""
    block, path, depth = target.block, settings.value(_KEY), np.empty(0)
    task = repr((settings.grid, settings.domain, settings.data, settings.physics.passive_tracers))
    if settings.grid.file is not None:  # It may have changed under the same name.
        task += places_of(settings, target.axes).digest
    with block.team.refusing_together():
        if block.team.leads:
            depth = kept(path, task.encode(), lambda: _whole_plane(settings, target), size=0)
    return block.spread(lambda _count: depth.ravel(), block.cells, ("y", "x"))


def _whole_plane(settings: Settings, target: Target) -> np.ndarray:
    with DataFile(settings, _KEY) as file:
        for field, name in file.find(["depth"], required=True).items():
            with file.blaming(name):
                source = Source(file, field, name)
                require_dimensions(source, ("y", "x"), target)
                footprint = footprint_of(source, target)
                depth = tidied(settings.domain, _depth(source, footprint, target), source.remarks)
                if not footprint.is_own:
                    source.remarks += _summary(settings, depth)
                file.tell(source)
    return depth


def _depth(source: Source, footprint: Footprint, target: Target) -> np.ndarray:
    """A cell is water if half of it or more is, and then has the mean depth of that water."""
    if "time" in source.axes and source.axes["time"].size != 1:
        raise MisfitError("must be steady, but has a time axis")
    if not {"x", "y"} & set(source.axes) and len(target.axes["x"]) * len(target.axes["y"]) > 1:
        raise MisfitError("has no dimension along x or y; give a flat bottom as domain.depth")
    source.remarks += describe_axes(source, target)

    def channels(values: np.ndarray) -> list[np.ndarray]:
        if np.isinf(values).any():
            raise MisfitError("has infinite values")
        missing = source.is_missing(values)
        values = np.where(missing, 0.0, values)
        return [values > 0, np.maximum(values, 0), values < 0, np.maximum(-values, 0), missing]

    if footprint.is_own:
        means = channels(footprint.own_values(_FIRST, _FIRST, whole=True)[0, 0])
    else:
        source.remarks.append(footprint.describe())
        means = list(footprint.keeping("coast", 1, lambda: footprint.means(0, 0, channels)))
    direction = _direction(source, means, footprint, target)
    sea = 0 if direction == "down" else 2
    share, total = means[sea : sea + 2]
    wet = share >= 0.5 - _TIE
    if (ties := np.abs(share - 0.5) <= _TIE).any() and not footprint.averages:
        wet &= ~ties | (_nudged(source, target).means(0, 0, channels)[sea] >= 0.5 - _TIE)
    if not wet.any():
        doubt = ", and data.positive.depth" * ("depth" in source.file.settings.data.positive)
        raise MisfitError(
            f"is 0 or land everywhere in the domain, taken as positive {direction}, so the basin "
            f"holds no water; check the domain's edges{doubt}"
        )
    source.remarks += ["positive up"] * (direction == "up")
    source.remarks += ["missing values are land"] * bool(means[4].any())
    return source.factor * np.divide(total, share, out=np.zeros(wet.shape), where=wet)


def _nudged(source: Source, target: Target) -> Footprint:
    """A centre on the edge between two of the file's cells belongs to the one east or north.

    So a coast midway between its points moves neither way, and a strait keeps its width.
    """
    axes = dict(target.axes)
    for role, share in _NUDGES.items():
        axes[role] = axes[role] + share * np.ptp(axes[role]) / len(axes[role])
    places = places_of(source.file.settings, target.axes)
    x, y = (
        own + share * np.ptp(own) / max(own.shape)
        for own, share in zip(places[:2], _NUDGES.values(), strict=True)
    )
    return footprint_of(source, target._replace(axes=axes), places._replace(x=x, y=y))


def _direction(
    source: Source, means: list[np.ndarray], footprint: Footprint, target: Target
) -> str:
    """`means` are the share and the size of the positive values, and then of the negative ones."""
    above, below = means[1], means[3]
    if stated := source.stated_direction:
        return stated
    implied = source.implied_direction
    if implied == "down" and below.any():
        j, i = np.unravel_index(below.argmax(), below.shape)
        places = places_of(source.file.settings, target.axes)
        units = "degrees" if places.in_degrees else "m"
        place = f"x = {places.x[j, i]:g} {units}, y = {places.y[j, i]:g} {units}"
        raise MisfitError(f"is {-below[j, i]:g} at {place}, which no depth is; {_ASKING}")
    if implied or not above.any():
        return implied or "up"
    # A relief counts upwards, and a domain is chosen for its sea. Where both agree, it is one.
    if means[2].sum() >= means[0].sum():
        source.remarks.append(
            f"most of it is negative, so it {ASSUMED} an elevation (if it is a depth, set "
            "data.positive.depth to down)"
        )
        return "up"
    # A region that was cut from elevations may be all land.
    is_named = "depth" in source.file.settings.data.names or not source.name.lower().startswith(
        "band"
    )
    if (
        not below.any()
        and is_named
        and (footprint.is_own or source.file.is_nameless or source.name.lower().startswith("bathy"))
    ):
        return "down"
    raise MisfitError(f"does not say which way it counts; {_ASKING}")


def _summary(settings: Settings, depth: np.ndarray) -> list[str]:
    domain, wet = settings.domain, depth[depth > 0]
    lines = [f"{wet.size / depth.size:.0%} water, {wet.min():.4g} to {wet.max():.5g} m deep"]
    regional = settings.grid.coordinates == "spherical" and domain.east - domain.west < 360
    if regional and domain.x_boundary == Boundary.PERIODIC:
        lines.append("its east joins its west, unless domain.x_boundary is wall")
    return lines
