"""Forcing files: fluxes whose records must cover the run, and steady fields for restoring."""

from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from modesplit.errors import InputError
from modesplit.io.data import MisfitError
from modesplit.io.data.fields import InputField, fit
from modesplit.io.data.file_sets import DataFiles
from modesplit.io.data.naming.signs import may_act_on_the_air
from modesplit.io.data.naming.vocabulary import KNOWN, OTHER_COMPONENT
from modesplit.io.data.scaling import refuse_running_totals
from modesplit.io.data.source_file import Source
from modesplit.io.data.space.target import Target
from modesplit.io.data.time.coverage import Needed, choose_start, needed_records, require_same_dates
from modesplit.io.data.time.series import Clocks, Record, Series, require_order, series_of
from modesplit.io.data.vectors import along_the_grid
from modesplit.io.data_notes import ASSUMED
from modesplit.settings import Settings
from modesplit.settings.data import SIGNED
from modesplit.settings.files import short_name

_KEY = "forcing.file"
_STRESS = ("tau_x", "tau_y")
# Two files' copies of a record may differ by this share of its largest value, as packing does.
_SAME_RECORD = 1e-3


class ForcingField(NamedTuple):
    """A field's records in order, as one piece for each stretch that comes from one file.

    If there are more `times` than records, the records repeat.
    """

    pieces: list[InputField]
    times: np.ndarray


def read_forcing(
    settings: Settings, wanted: Mapping[str, str], target: Target
) -> dict[str, ForcingField]:
    """Each field may have the one axis that it is wanted with, "time" or "z", before y and x."""
    fields, team = {}, target.block.team
    with team.refusing_together(), DataFiles(settings, _KEY) as files:
        for field, needed in _needs(files, wanted).items():
            fields[field] = ForcingField(_pieces(needed, wanted[field], target), needed.times)
        with files.blaming_all("tau_x and tau_y"):
            fields |= _stress_along_the_grid(fields)
    if (rate := fields.get("restoring_rate")) and team.largest(-rate.pieces[0].values) > 0:
        raise InputError(f"{files.label}: restoring_rate: must not be negative")
    return fields


def _stress_along_the_grid(fields: Mapping[str, ForcingField]) -> dict[str, ForcingField]:
    """Each component adds to both, so they need the same times, unless one is steady."""
    given = {name: fields[name] for name in _STRESS if name in fields}
    if not any(piece.turn is not None for own in given.values() for piece in own.pieces):
        return {}
    times = max((own.times for own in given.values()), key=len)
    if any(len(own.times) > 1 and not np.array_equal(own.times, times) for own in given.values()):
        raise MisfitError(
            "must be turned to the grid's axes, so they need records at the same times"
        )
    turned = along_the_grid({name: own.pieces for name, own in given.items()}, _STRESS)
    return {name: ForcingField([own], times) for name, own in turned.items()}


def count_planes(settings: Settings, wanted: Mapping[str, str]) -> int:
    """How many records and levels `read_forcing` gives in all, without reading them."""
    with DataFiles(settings, _KEY) as files:
        needs = _needs(files, wanted)
    return sum(
        settings.grid.nz if wanted[field] == "z" else len(needed.records)
        for field, needed in needs.items()
    )


def _needs(files: DataFiles, wanted: Mapping[str, str]) -> dict[str, Needed]:
    """The records of each field that the run needs. A single record holds for all time."""
    settings, sources = files.settings, files.sources(wanted, required=True)
    needs: dict[str, Needed] = {}
    varying: dict[str, Series] = {}
    for field, own in sources.items():
        axis = own[0].axes.get("time")
        if len(own) == 1 and (axis is None or axis.size == 1):
            needs[field] = Needed([[Record(own[0], 0)]], np.zeros(1), [])
    timed = {field: own for field, own in sources.items() if field not in needs}
    clocks = Clocks([source for own in timed.values() for source in own])
    for field, own in timed.items():
        with files.blaming(own):
            if wanted[field] != "time":
                cause = "has a time axis" if len(own) == 1 else "is in more than one file"
                raise MisfitError(f"must be steady, but {cause}")
            series = series_of(own, clocks)
            require_order(series)
            if len(series.records) == 1:
                needs[field] = Needed(series.records, np.zeros(1), [])
            else:
                varying[field] = series
    dated = {field: series.clock for field, series in varying.items() if series.clock.origin}
    if not all(one.counts_like(other) for one, other in pairwise(dated.values())):
        for field, clock in dated.items():
            with files.blaming(timed[field]):
                clock.date_at(clock.seconds[0])  # It refuses a date or a calendar that is unknown.
    if files.has_problems:
        return needs
    start = choose_start(settings.forcing.start, varying.values())
    for field, series in varying.items():
        with files.blaming(timed[field]):
            summed = timed[field][0].accumulation
            needs[field] = needed_records(series, start, settings, summed)
            for other in varying.values():
                if other is series:
                    break
                require_same_dates(series, other, start, settings.time.end)
    return {field: needs[field] for field in sources if field in needs}


def _pieces(needed: Needed, leading: str, target: Target) -> list[InputField]:
    pieces, place = [], 0
    for source, group in groupby(needed.records, key=lambda copies: copies[0].source):
        records = list(group)
        with source.file.blaming(source.name):
            numbers = np.array([copies[0].number for copies in records])
            times = needed.times[place : place + len(records)]
            pieces.append(piece := _read(source, leading, target, numbers, times))
            planes = piece.values.reshape(len(records), -1)
            if source.accumulation:
                refuse_running_totals(planes)
            for plane, time, copies in zip(planes, times, records, strict=True):
                for copy in copies[1:]:
                    _require_same(plane, copy, time, target)
            source.remarks[:] = dict.fromkeys([*source.remarks, *needed.remarks])
        place += len(records)
    for source in dict.fromkeys(copies[0].source for copies in needed.records):
        source.file.tell(source)
    return pieces


def _require_same(plane: np.ndarray, copy: Record, time: float, target: Target) -> None:
    other = _read(copy.source, "time", target, np.array([copy.number]), np.array([time]))
    values, size = other.values.ravel(), np.abs(plane).max()
    if values.shape != plane.shape or np.abs(values - plane).max() > _SAME_RECORD * size:
        raise MisfitError(
            f"its record at time = {time:g} s of the run differs from record {copy.number + 1} of "
            f"{short_name(copy.source.file.path)}, which stands for the same time; "
            "remove one of the two"
        )


def _read(
    source: Source, leading: str, target: Target, records: np.ndarray, times: np.ndarray
) -> InputField:
    sizes = {role: axis.size for role, axis in source.axes.items()}
    sign = _flux_sign(source) if source.field in SIGNED else 1
    centres = (leading, "y", "x") if sizes.get(leading, 1) > 1 else ("y", "x")
    field = fit(source, centres, target, records, times)
    field.values[...] *= sign
    return field


def _flux_sign(source: Source) -> int:
    """1 or -1, to make a flux count into the ocean."""
    field, direction = source.field, source.implied_direction
    meaning = "is positive into the ocean"
    if field in OTHER_COMPONENT:
        direction = _direction_of_stress(source)
        meaning = "has the sign of the wind that drives the water"
    if direction is None:
        raise MisfitError(
            f"does not say which way it counts; set data.positive.{field} to down if it "
            f"{meaning}, or else to up"
        )
    source.remarks += ["positive up, so its sign is changed"] * (direction == "up")
    return -1 if direction == "up" else 1


def _direction_of_stress(source: Source) -> str | None:
    """A stress is the wind's on the water, unless the file says otherwise or casts doubt."""
    if stated := source.stated_direction:
        return stated
    is_known = source.name.lower() in (source.field, *KNOWN[source.field].common.split())
    if not is_known and may_act_on_the_air(source.file.dataset, source.name):
        return None
    if source.file.settings.data.positive.get(other := OTHER_COMPONENT[source.field]) == "up":
        source.remarks.append(
            f"{ASSUMED} positive down, although {other} is not; set data.positive.{source.field}"
        )
    return "down"
