"""Sorting parcels that are spread over the ranks, without bringing them to one."""

from collections.abc import Callable

import numpy as np

from modesplit.ranks.team import Team

_SAMPLES = 64


class Pile:
    """Parcels in rising order of a key, of which each rank keeps a consecutive stretch.

    Equal keys make one parcel, with the `label` of one of them. `filled` is the volume of the
    whole pile before each of this rank's parcels, and after its last.
    """

    def __init__(
        self, team: Team, keys: np.ndarray, volumes: np.ndarray, labels: np.ndarray | None = None
    ) -> None:
        self._team = team
        parcels = _merged(keys, volumes, keys if labels is None else labels)
        if team.size > 1:
            samples = parcels[0][:: max(1, len(parcels[0]) // _SAMPLES)]
            samples = np.sort(np.concatenate(team.everyone(samples)))
            bounds = samples[np.arange(1, team.size) * len(samples) // team.size]
            parts = np.split(np.array(parcels), np.searchsorted(parcels[0], bounds), axis=1)
            parcels = _merged(*np.concatenate(team.deal(parts), axis=1))
        self.keys, self.volumes, self.labels = parcels
        self.filled = self.running_total(self.volumes)

    def running_total(self, amounts: np.ndarray) -> np.ndarray:
        """Like `filled`, for any amount that the parcels hold."""
        own = np.append(0, np.cumsum(amounts))
        return own + sum(self._team.everyone(own[-1])[: self._team.rank])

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


def _merged(keys: np.ndarray, volumes: np.ndarray, labels: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(keys)
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=np.nan) != 0)
    return [keys[firsts], np.add.reduceat(volumes[order], firsts), labels[order[firsts]]]
