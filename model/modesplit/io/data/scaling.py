"""From a variable's units to the model's: also from sums over time, and from kinematic fluxes."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import xarray as xr

from modesplit.io.data import MisfitError
from modesplit.io.data.axes import FileAxis
from modesplit.io.data.naming.names import text_of
from modesplit.io.data.naming.units import FRESH_WATER_DENSITY, conversion, factor_between
from modesplit.io.data.naming.vocabulary import ERA5_ACCUMULATIONS, OTHER_COMPONENT, USUAL_UNITS
from modesplit.settings import Settings

_HOUR, _DAY = 3600.0, 86400.0
# Far beyond any storm, in the model's units, and far below the sum of an ordinary hour.
_LARGEST_FLUXES = {"tau_x": 15.0, "tau_y": 15.0, "heat_flux": 1e4, "freshwater_flux": 5e-5}
_GROWING_RECORDS, _RESTART = 10, 0.25
_ASKING_FOR_THE_PERIOD = (
    "is a sum over time ({units}), and the file does not say over how long; set "
    "data.accumulation_period. It need not be the time between records: in ERA5 it is 1 h for "
    "hourly data, even if only some hours were downloaded, 3 h for the ensemble, and 1 day for "
    "monthly means of daily means. Totals that run on from the start of a forecast or a day, as in "
    "ERA5-Land, must be turned into differences first"
)


class Scaling(NamedTuple):
    """Values times `factor` plus `offset` are in the model's units.

    If they are `accumulated`, they must also be divided by the seconds that they were summed over.
    """

    factor: float
    offset: float = 0.0
    accumulated: bool = False


def units_of(settings: Settings, field: str, name: str, found: Mapping[str, str]) -> str:
    """The user's or the file's units, or nothing. `found` has the units attribute by field.

    What the user says of one component of a vector holds for the other, if the file labels both
    alike.
    """
    chosen, other = settings.data.units, OTHER_COMPONENT.get(field, "")
    shared = chosen.get(other) if found.get(other, "") == found[field] else None
    return chosen.get(field) or shared or found[field] or USUAL_UNITS.get(name.lower(), "")


def scaling_of(settings: Settings, field: str, given: str, wanted: str) -> Scaling:
    """Refuses units that are unknown, or that are those of another quantity."""
    with suppress(ValueError):
        return Scaling(*conversion(given, wanted))
    forms = _other_forms(settings, field, wanted)
    for rare in (False, True):
        for units, scaling in forms.items():
            with suppress(ValueError):
                return scaling._replace(factor=scaling.factor * factor_between(given, units, rare))
    if field in settings.data.units:
        raise MisfitError(f"data.units.{field} is '{given}', which does not convert to {wanted}")
    raise MisfitError(
        f"has units '{given}', which do not convert to {wanted}. If it holds another quantity, "
        f"choose the right variable with data.names.{field}, or leave the field out with "
        f"{{{field}: none}}. Only if the label is wrong or misspelt, give the units that the "
        f"numbers are really in as data.units.{field}"
    )


def _other_forms(settings: Settings, field: str, wanted: str) -> dict[str, Scaling]:
    density, capacity = settings.physics.rho0, settings.physics.heat_capacity
    summed, same = Scaling(1.0, accumulated=True), Scaling(1.0)
    by_mass = Scaling(1 / FRESH_WATER_DENSITY)
    stress = {wanted: same, "N m-2 s": summed, "m2 s-2": Scaling(density)}
    return {
        "tau_x": stress,
        "tau_y": stress,
        "heat_flux": {wanted: same, "J m-2": summed, "K m s-1": Scaling(density * capacity)},
        "freshwater_flux": {
            wanted: same,
            "kg m-2 s-1": by_mass,
            "m": summed,
            "kg m-2": by_mass._replace(accumulated=True),
        },
        "u": {wanted: same},
        "v": {wanted: same},
    }.get(field, {})


def accumulation_periods(
    settings: Settings, dataset: xr.Dataset, name: str, time: FileAxis | None, units: str
) -> np.ndarray:
    """The seconds that each record was summed over. The time between records need not be that."""
    attributes, size = dataset[name].attrs, time.size if time else 1
    if period := settings.data.accumulation_period:
        return np.full(size, period)
    if text_of(attributes, "GRIB_stepType") == "avgad":  # A monthly mean of daily sums.
        return np.full(size, _DAY)
    if time is not None and time.positions is not None:
        with suppress(ValueError):
            unit = text_of(time.attributes, "units").lower().partition(" since ")[0]
            seconds = conversion(unit.strip(), "s")[0]
            bounds = dataset.variables.get(text_of(time.attributes, "bounds"))
            is_sum = f"{time.dimension}: sum" in text_of(attributes, "cell_methods")
            if is_sum and bounds is not None and bounds.shape == (size, 2):
                starts, ends = np.sort(bounds.to_numpy().astype(np.float64)).T
                if (ends > starts).all() and (starts[1:] == ends[:-1]).all():
                    return np.asarray(seconds * (ends - starts))
            gaps = seconds * np.abs(np.diff(time.positions))
            if gaps.size and abs(gaps.min() / _HOUR - 1) < 0.05:
                return np.full(size, _HOUR)
    raise MisfitError(_ASKING_FOR_THE_PERIOD.format(units=units))


def refuse_running_totals(planes: np.ndarray) -> None:
    """Such totals grow for half a day or more, and then fall at once, when they start again."""
    sizes = np.abs(planes).mean(axis=1)
    for end in np.flatnonzero(sizes[1:] < _RESTART * sizes[:-1]):
        before = sizes[max(0, end - _GROWING_RECORDS) : end + 1]
        is_growing = before.size > _GROWING_RECORDS and (np.diff(before) > 0).all()
        if is_growing and before[-1] > 1.5 * before[0]:
            raise MisfitError(
                "grows from record to record and then starts again, as totals since the start of "
                "a forecast or a day do (ERA5-Land has such); take their differences first"
            )


def largest_believable(settings: Settings, field: str, name: str, labelled: str) -> float:
    """A limit for a variable that is read as a rate, though its name or its label casts doubt.

    `labelled` are the units that the file gives it.
    """
    if field not in _LARGEST_FLUXES:
        return np.inf
    doubted = name.lower() in ERA5_ACCUMULATIONS or (name.lower(), labelled) == ("swflux", "")
    for units, scaling in _other_forms(settings, field, "").items():
        with suppress(ValueError):
            doubted |= bool(scaling.accumulated and labelled and factor_between(labelled, units))
    return _LARGEST_FLUXES[field] if doubted else np.inf
