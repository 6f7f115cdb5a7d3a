"""Eddy kinetic energy, about the zonal mean or about the time mean."""

import math
from typing import Any

import numpy as np

from modesplit.grid.mesh import quotient
from modesplit.io.history import Result
from modesplit.io.variables import Variable
from modesplit.statistics.flow import Flow
from modesplit.statistics.gauges import Gauge, Moment, sampled
from modesplit.statistics.names import EDDY_ENERGY, SAMPLE_COUNT
from modesplit.statistics.running_means import Readings, Tally, Trail, packed, unpacked

# How many earlier means of the velocity are kept, in single precision.
KEPT_MEANS = 24


def _results(samples: np.ndarray, mean: str) -> dict[str, Result]:
    described = Variable("m2 s-2", f"eddy kinetic energy about the {mean} mean")
    return sampled(EDDY_ENERGY, samples, described)


class ZonalEddies(Gauge):
    """Eddies depart from the mean along x, in each row and layer and at each moment."""

    def __init__(self, flow: Flow) -> None:
        self._flow, self.axes = flow, {EDDY_ENERGY: ()}
        self._rows = {name: self._along_x(name, share) for name, share in flow.shares.items()}

    def read(self, moment: Moment) -> Readings:
        squares = {}
        for name, share in self._flow.shares.items():
            velocity = moment.fields[name]
            mean = quotient(self._along_x(name, share * velocity), self._rows[name])
            squares[name] = np.square(velocity - mean)
        return {EDDY_ENERGY: self._flow.half_mean(squares)}

    def results(self, tally: Tally) -> dict[str, Result]:
        return _results(tally.means_in_parts(EDDY_ENERGY), "zonal")

    def _along_x(self, name: str, values: np.ndarray) -> np.ndarray:
        """The sums over the whole width, for this rank's rows."""
        block, axis = self._flow.block, self._flow.axes[name][-2]
        sums = np.zeros((len(values), block.length(axis), 1))
        sums[:, block.held(axis), 0] = values.sum(axis=-1)
        return np.asarray(block.team.sum(sums))[:, block.held(axis)]


class TimeEddies(Gauge):
    """Eddies depart from the window's mean, which is known only at the end.

    Up to a time t, the integral of the energy about the final mean is that about the mean so far,
    plus t times the energy of the difference between the two means. The first term is noted at
    every sample, and the mean so far at a few. Between those few, the whole integral is taken to
    grow in step with its first term.
    """

    def __init__(self, flow: Flow) -> None:
        self._flow, self._energies, self._means = flow, Trail(), Trail(KEPT_MEANS)

    def follow(self, tally: Tally) -> None:
        mark = [tally.span, self._flow.half_mean(tally.squares)]
        if self._energies.is_due(tally.span):
            self._energies.leave(mark)
        if self._means.is_due(tally.span):
            means = {name: tally.means[name].astype(np.float32) for name in self._flow.shares}
            self._means.leave([*mark, means])

    def results(self, tally: Tally) -> dict[str, Result]:
        if math.isnan(tally.span):
            return _results(np.full(SAMPLE_COUNT, np.nan), "time")
        flow, whole = self._flow, self._flow.half_mean(tally.squares)
        known = [(0.0, 0.0)]
        for span, energy, means in self._means.marks:
            if span < tally.span:
                apart = {name: np.square(means[name] - tally.means[name]) for name in means}
                known.append((energy, min(energy + span * flow.half_mean(apart), whole)))
        about_running_mean = np.interp(tally.edges, *self._energies.up_to([tally.span, whole]))
        totals = np.interp(about_running_mean, *np.transpose([*known, (whole, whole)]))
        totals[0] = 0.0
        return _results(tally.rates_in_parts(totals), "time")

    def snapshot(self) -> Any:
        marks = [[*mark[:2], packed(mark[2], self._flow.axes)] for mark in self._means.marks]
        return {"energies": vars(self._energies), "spacing": self._means.spacing, "means": marks}

    def restore(self, snapshot: Any) -> None:
        vars(self._energies).update(snapshot["energies"])
        self._means.spacing = snapshot["spacing"]
        self._means.marks = [[*mark[:2], unpacked(mark[2])] for mark in snapshot["means"]]
