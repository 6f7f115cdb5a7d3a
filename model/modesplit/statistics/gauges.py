"""What a statistic reads from a run, and what it makes of the readings."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from modesplit.errors import InputError
from modesplit.io.catalogue import Catalogue
from modesplit.io.history import Result
from modesplit.io.variables import VARIABLES, Variable
from modesplit.statistics.names import (
    SAMPLE_AXIS,
    SAMPLES_ATTRIBUTE,
    moment_names,
    samples_name,
    variable_names,
)
from modesplit.statistics.running_means import Readings, Tally


class Moment(NamedTuple):
    """A run between two steps. `fields` are the ones whose means are taken."""

    time: float
    dt: float
    state: Any
    fields: Mapping[str, np.ndarray]


class Gauge(ABC):
    """One statistic, or a few that share their readings.

    `axes` names the dimensions of each reading. Of those among `stocks`, the tally gets the rate
    of change between two samples instead of the value.
    """

    axes: Mapping[str, tuple[str, ...]] = {}
    stocks: tuple[str, ...] = ()

    def read(self, moment: Moment) -> Readings:
        """Take a sample, and leave the run as it is."""
        return {}

    def follow(self, tally: Tally) -> None:  # noqa: B027
        """A chance to look at the tally after each sample."""

    @abstractmethod
    def results(self, tally: Tally) -> dict[str, Result]:
        """The variables of the member file. They are NaN if the tally is spoilt."""

    def snapshot(self) -> Any:
        """All that `restore` needs, beyond the tally."""
        return None

    def restore(self, snapshot: Any) -> None:  # noqa: B027
        """Go on from a snapshot."""


def sampled(name: str, samples: np.ndarray, described: Variable) -> dict[str, Result]:
    """A scalar statistic, and its values in equal parts of the window."""
    parts = Variable(described.units, f"{described.long_name}, in each part of the window")
    return {
        name: Result((), samples.mean(), described, {SAMPLES_ATTRIBUTE: samples_name(name)}),
        samples_name(name): Result((SAMPLE_AXIS,), samples, parts),
    }


def averaged_fields(catalogue: Catalogue) -> list[str]:
    """The stepped fields, the velocity, and any other field that `output.variables` names."""
    wanted = {*catalogue.compared, "u", "v", *(catalogue.settings.output.variables or ())}
    fields = [
        name for name, axes in catalogue.dimensions.items() if name in wanted and len(axes) != 1
    ]
    if taken := variable_names(fields) & catalogue.dimensions.keys():
        raise InputError(f"physics.passive_tracers: {min(taken)} is the name of a statistic")
    return fields


class FieldMoments(Gauge):
    """The mean and the variance at each point."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.axes = {name: catalogue.dimensions[name] for name in averaged_fields(catalogue)}
        self._variables = {**VARIABLES, **catalogue.variables}

    def read(self, moment: Moment) -> Readings:
        return {
            name: moment.fields[name] if axes else float(moment.fields[name])
            for name, axes in self.axes.items()
        }

    def results(self, tally: Tally) -> dict[str, Result]:
        results = {}
        for name, axes in self.axes.items():
            (mean, variance), own = moment_names(name), self._variables[name]
            first = own._replace(long_name=f"window mean of {own.long_name}")
            second = Variable(_squared(own.units), f"window variance of {own.long_name}")
            if axes:
                results[mean] = Result(axes, tally.means[name], first)
                results[variance] = Result(axes, tally.variance(name), second)
            else:
                results |= sampled(mean, tally.means_in_parts(name), first)
                results |= sampled(variance, tally.variances_in_parts(name), second)
        return results


def _squared(units: str) -> str:
    """Differences of temperature are in kelvin."""
    factors = re.findall(r"([A-Za-z]+)(-?\d*)", units.replace("degC", "K"))
    return " ".join(f"{unit}{2 * int(power or 1)}" for unit, power in factors) or "1"
