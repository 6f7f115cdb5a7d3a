"""The baseline that each scheme is judged against, once it is known which members finished."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from modesplit_ensemble.results.labels.wording import describe
from modesplit_ensemble.sweep.baseline import Scheme, judged_together, named_schemes
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.sweep.expansion import REPLICA
from modesplit_ensemble.sweep.forms import BASELINE_KEY


class Standing(NamedTuple):
    """A scheme's baseline and its label. `note` says why nothing can be judged against it."""

    baseline: Scheme | None
    label: str
    note: str


def standings(comparison: xr.Dataset, ensemble: Ensemble) -> dict[Scheme, Standing]:
    """Each scheme's baseline. A named one that did not finish is not replaced by another."""
    found: dict[Scheme, Standing] = {}
    for group in judged_together(ensemble.sweep):
        found |= dict.fromkeys(group, _standing(comparison, ensemble, group))
    return found


def _standing(comparison: xr.Dataset, ensemble: Ensemble, group: list[Scheme]) -> Standing:
    sweep, statuses = ensemble.sweep, comparison["status"].to_numpy()
    plans = {s: member.plan for s in group if (member := ensemble.points[s.first].member)}
    finished = [s for s in plans if all(statuses[index] == "ok" for index in s.points)]
    if sweep.baseline:
        baseline = next(iter(named_schemes(sweep, [*plans])), None)
    elif finished:
        # The first scheme is the first in the order of the settings other than the step.
        first = min(sweep.step_line(scheme.first)[0] for scheme in finished)
        line = [scheme for scheme in finished if sweep.step_line(scheme.first)[0] == first]
        baseline = min(line, key=lambda s: (plans[s].dt_effective, _courant(ensemble, s)))
    else:
        baseline = None
    if baseline is None:
        return Standing(None, "", "No scheme finished in every replica, so there is no baseline.")
    label = _label(comparison, baseline)
    if baseline in finished:
        return Standing(baseline, label, "")
    endings = [statuses[index] for index in baseline.points]
    ending = "blew up" if "unstable" in endings else "failed"
    count = endings.count("unstable" if "unstable" in endings else "failed")
    share = f" in {count} of {len(endings)} replicas" if len(endings) > 1 else ""
    note = (
        f"The baseline, {label}, {ending}{share}, so no scheme is judged. "
        f"Name another in {BASELINE_KEY}; that reruns no member."
    )
    return Standing(baseline, label, note)


def _courant(ensemble: Ensemble, scheme: Scheme) -> float:
    """An adaptive step is as short as its Courant number makes it."""
    return ensemble.sweep.settings[scheme.first].time.courant or np.inf


def _label(comparison: xr.Dataset, scheme: Scheme) -> str:
    positions = zip(map(str, comparison["status"].dims), scheme.first, strict=True)
    where = {name: comparison[name].to_numpy()[n] for name, n in positions if name != REPLICA}
    return describe(comparison, where)
