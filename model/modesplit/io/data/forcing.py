"""A forcing file: fluxes whose records must cover the run, and steady fields for restoring."""

from collections.abc import Mapping

import numpy as np

from modesplit.errors import InputError
from modesplit.io.data import MisfitError
from modesplit.io.data.fields import InputField, Target, fit
from modesplit.io.data.source import DataFile, Source
from modesplit.io.data.times import seconds_of
from modesplit.settings import Settings
from modesplit.settings.data import SIGNED

_KEY = "forcing.file"


def read_forcing(
    settings: Settings, wanted: Mapping[str, str], target: Target
) -> dict[str, InputField]:
    """Each field may have the one axis that it is wanted with, "time" or "z", before y and x."""
    fields, team = {}, target.block.team
    with team.refusing_together(), DataFile(settings, _KEY) as file:
        for field, name in file.find(wanted, required=True).items():
            with file.blaming(name):
                source = Source(file, field, name)
                fields[field] = _read(source, wanted[field], target)
                file.tell(source)
    if "restoring_rate" in fields and team.largest(-fields["restoring_rate"].values) > 0:
        raise InputError(f"{file.label}: restoring_rate: must not be negative")
    return fields


def count_planes(settings: Settings, wanted: Mapping[str, str]) -> int:
    """How many records and levels `read_forcing` gives in all, without reading them."""
    planes = 0
    with DataFile(settings, _KEY) as file:
        for field, name in file.find(wanted).items():
            with file.blaming(name):
                source = Source(file, field, name)
                planes += settings.grid.nz if wanted[field] == "z" else len(_records(source)[0])
    return planes


def _read(source: Source, leading: str, target: Target) -> InputField:
    sizes = {role: axis.size for role, axis in source.axes.items()}
    if leading != "time" and sizes.get("time", 1) != 1:
        raise MisfitError("must be steady, but has a time axis")
    sign = _sign(source) if source.field in SIGNED else 1
    centres = (leading, "y", "x") if sizes.get(leading, 1) > 1 else ("y", "x")
    field = fit(source, centres, target, *_records(source))
    field.values[...] *= sign
    return field


def _sign(source: Source) -> int:
    """A stress is the wind's on the water unless the file says otherwise."""
    is_stress = source.field in ("tau_x", "tau_y")
    direction = (source.stated_direction or "down") if is_stress else source.implied_direction
    if direction is None:
        raise MisfitError(
            f"does not say which way it counts; set data.positive.{source.field} to down if it "
            "is positive into the ocean, or else to up"
        )
    source.remarks += ["positive up, so its sign is changed"] * (direction == "up")
    return -1 if direction == "up" else 1


def _records(source: Source) -> tuple[np.ndarray, np.ndarray]:
    """The records that the run needs, and their times. A single record holds for all time."""
    axis, settings = source.axes.get("time"), source.file.settings
    if axis is None or axis.size == 1:
        return np.zeros(1, int), np.zeros(1)
    if axis.positions is None or axis.size == 0:
        raise MisfitError("the time axis has no values; give it seconds since the start")
    times, remark = seconds_of(axis.positions, axis.attributes, settings.forcing.start)
    source.remarks += [remark] * bool(remark)
    records, end = np.arange(axis.size), settings.time.end
    if (np.diff(times) < 0).all():
        records, times = records[::-1], times[::-1]
    if not (rising := np.diff(times) > 0).all():
        raise MisfitError(f"time: does not rise at record {np.argmin(rising) + 1}")
    if times[0] > 0:
        raise MisfitError(f"begins at time = {times[0]:g} s, after the run does, at 0 s")
    if times[-1] < end * (1 - 1e-12):
        raise MisfitError(
            f"ends at time = {times[-1]:g} s, before the run does (time.end is {end:g} s)"
        )
    # A stepper may look beyond either end, and so may fluxes that are held for a while.
    margin = 2 * settings.time.dt + (settings.time.physics_interval or 0)
    first, last = np.searchsorted(times, (-margin, end + margin))
    needed = slice(max(first - 1, 0), last + 1)
    return records[needed], times[needed]
