"""The length of the steps: equal parts of the gap to the next event, under a limit."""

import math
from typing import Any

from modesplit.settings import Time
from modesplit.stepping.clock import count_steps, to_seconds
from modesplit.system.input_limits import STEPS

LARGEST_GROWTH = 1.25
# Each change costs a multistep scheme accuracy and a solver its factorisation. So the limit grows
# only for a real gain, and shrinks a little further than it must.
_WORTHWHILE_GROWTH = 1.1
_HEADROOM = 0.95
_STEPS_AFTER_A_CHANGE = 2
_MOST_STEPS_BETWEEN_REVIEWS = 8
_COLLAPSE = 1e-4


class Pace:
    """Has taken `taken` of the `count` steps of length `dt` from tick `origin` to tick `target`."""

    def __init__(self, time: Time) -> None:
        self.limit, self.dt = time.dt, 0.0
        self.origin = self.target = self.count = self.taken = 0
        self.review_in: float = math.inf

    @property
    def now(self) -> int:
        """The tick at which the last step ended."""
        return self.origin + (self.target - self.origin) * self.taken // max(self.count, 1)

    def aim(self, target: int) -> None:
        """Cut the gap to the next event."""
        self._cut(target, count_steps(to_seconds(target - self.now), self.limit))

    def ask_for_review(self) -> None:
        """Say that the state has jumped."""

    def snapshot(self) -> dict[str, Any]:
        """All that `resume` needs."""
        return dict(vars(self))

    def resume(self, snapshot: dict[str, Any], target: int) -> bool:
        """Go on towards an event, unless the steps so far are not those that lead to it."""
        vars(self).update(snapshot)
        if target == self.target:
            return True
        self.taken = 0
        self.aim(target)
        self.taken = snapshot["taken"]
        return self.dt == snapshot["dt"] and self.taken <= self.count

    def _cut(self, target: int, count: int) -> None:
        self.origin, self.target, self.count, self.taken = self.now, target, count, 0
        self.dt = to_seconds(target - self.origin, count)


class AdaptivePace(Pace):
    """Keeps the limit near courant / rate. `review` is due when `review_in` steps have passed."""

    def __init__(self, time: Time, courant: float) -> None:
        super().__init__(time)
        self._courant, self._largest, self._shortest = courant, time.dt, time.end / STEPS.value
        self.review_in, self._wait = 0, 0

    def ask_for_review(self) -> None:
        self.review_in = 0

    def resume(self, snapshot: dict[str, Any], target: int) -> bool:
        shortest = self._shortest
        same = target == snapshot["target"] and super().resume(snapshot, target)
        self._shortest = shortest
        return same

    def review(self, rate: float, longest: float) -> str:
        """Fit the steps to the limiting rate. Says why the run must stop, if it must."""
        if not math.isfinite(rate):
            return "the adaptive step collapsed: the rate that limits it is not finite"
        wanted = min(self._largest, self._courant / rate) if rate > 0 else self._largest
        if wanted < max(_COLLAPSE * longest, self._shortest):
            before = f" from {longest:.3g} s" if longest else ""
            return f"the adaptive step collapsed{before} to {wanted:.3g} s"
        limit, self.limit = self.limit, self._new_limit(wanted)
        rest = to_seconds(self.target - self.now)
        count = count_steps(rest, min(self.limit, LARGEST_GROWTH * self.dt))
        if recut := count != self.count - self.taken:
            self._cut(self.target, count)
        calm = min(2 * self._wait, _MOST_STEPS_BETWEEN_REVIEWS)
        self._wait = calm if calm and self.limit == limit and not recut else _STEPS_AFTER_A_CHANGE
        self.review_in = self._wait
        return ""

    def _new_limit(self, wanted: float) -> float:
        if wanted < self.limit:
            too_long = self._wait and wanted < self.dt * (1 - 1e-9)
            return _HEADROOM * wanted if too_long else wanted
        if wanted >= min(_WORTHWHILE_GROWTH * self.limit, self._largest):
            return min(wanted, LARGEST_GROWTH * self.limit)
        return self.limit


def make_pace(time: Time) -> Pace:
    """The pace that the settings ask for."""
    return Pace(time) if time.courant is None else AdaptivePace(time, time.courant)
