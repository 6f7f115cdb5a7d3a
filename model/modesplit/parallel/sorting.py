"""Sorting parcels that are spread over the ranks, without bringing them to one."""

from collections.abc import Callable

import numpy as np

from modesplit.parallel.team import Team

_SAMPLES = 64


class Pile:
    """Parcels in rising order of a key, of which each rank keeps a consecutive stretch.

    Equal keys make one parcel, with the `labels` of one of them. `filled` is the volume of the
    whole pile before each of this rank's parcels, and after its last. The arrays that it is given
    are overwritten.
    """

    def __init__(
        self, team: Team, keys: np.ndarray, volumes: np.ndarray, *labels: np.ndarray
    ) -> None:
        self._team = team
        parcels = _merged(keys, volumes, *labels)
        if team.size > 1:
            samples = parcels[0][:: max(1, len(parcels[0]) // _SAMPLES)]
            samples = np.sort(np.concatenate(team.everyone(samples)))
            bounds = samples[np.arange(1, team.size) * len(samples) // team.size]
            cuts = np.searchsorted(parcels[0], bounds)
            parcels = _merged(
                *(np.concatenate(team.deal(np.split(each, cuts))) for each in parcels)
            )
        self.keys, self.volumes, *self.labels = parcels
        self.filled = self.running_total(self.volumes)

    def running_total(self, amounts: np.ndarray) -> np.ndarray:
        """Like `filled`, for any amount that the parcels hold."""
        own = np.zeros(len(amounts) + 1)
        np.cumsum(amounts, out=own[1:])
        if before := self._team.everyone(own[-1])[: self._team.rank]:
            own += sum(before)
        return own

    def ask(
        self, scale: np.ndarray, questions: np.ndarray, answer: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """Have each question answered by the rank in whose stretch it lies.

        `scale` rises along the pile, as `keys` and `filled` do.
        """
        team = self._team
        if team.size == 1:
            return answer(questions)
        starts = np.array(team.everyone(scale[0] if len(self.keys) else np.nan))
        holders = np.flatnonzero(~np.isnan(starts))
        asked = holders[np.searchsorted(starts[holders[1:]], questions, side="right")]
        heard = team.deal([questions[asked == rank] for rank in range(team.size)])
        answers = np.empty(len(questions))
        for rank, given in enumerate(team.deal([answer(q) if len(q) else q for q in heard])):
            answers[asked == rank] = given
        return answers


def _merged(keys: np.ndarray, volumes: np.ndarray, *labels: np.ndarray) -> list[np.ndarray]:
    """The starts of the same arrays. At most two more of their size exist at any time."""
    _sort_together(keys, volumes, *labels)
    is_first = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=is_first[1:])
    firsts = np.flatnonzero(is_first)
    volumes[: len(firsts)] = np.add.reduceat(volumes, firsts)
    for values in (keys, *labels):
        values[: len(firsts)] = values[firsts]
    return [values[: len(firsts)] for values in (keys, volumes, *labels)]


def _sort_together(*arrays: np.ndarray) -> None:
    # A merge sort is the fastest on smooth fields, whose rows hold long monotonic runs.
    order = np.argsort(arrays[0], kind="stable")
    for values in arrays:
        values[:] = values[order]
