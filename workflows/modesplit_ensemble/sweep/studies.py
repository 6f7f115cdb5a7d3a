"""The predictions and searches that a sweep needs: one of each for all the steps of a scheme."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from modesplit.io.lineage import RELEASED_CODE, Code
from modesplit.runs import identity
from modesplit.runs.planning import as_analysed
from modesplit.settings import Settings
from modesplit.settings.analysis import Analysis
from modesplit_ensemble.store.folder import digest_of
from modesplit_ensemble.sweep.ensemble import Ensemble, Member
from modesplit_ensemble.sweep.expansion import Index
from modesplit_ensemble.terminal import error_console

Findings = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """`steps` holds each point that it serves, with its step if that is wanted and fixed."""

    id: str
    settings: Settings
    options: Analysis
    steps: dict[Index, float | None]
    is_search: bool

    def carry_out(self) -> Findings:
        """What holds for all points, and under `by_step` what holds for each distinct step."""
        if self.is_search:
            from modesplit.analysis.search import search

            return {"searched_max_stable_dt": search(self.settings, self.options, None)}
        from modesplit.analysis.prediction import predict

        limit, by_step = predict(self.settings, self._distinct_steps, self.options)
        return {**limit, "by_step": by_step}

    def share_out(self, findings: Findings) -> dict[Index, Findings]:
        """Each point's part."""
        common = dict(findings)
        own: dict[float | None, Findings] = {}
        own.update(zip(self._distinct_steps, common.pop("by_step", []), strict=False))
        return {index: common | own.get(dt, {}) for index, dt in self.steps.items()}

    @property
    def _distinct_steps(self) -> list[float]:
        return sorted({dt for dt in self.steps.values() if dt})


def studies_of(ensemble: Ensemble) -> list[Study]:
    """Those that the experiment asks for, the long ones first."""
    options = ensemble.analysis
    return [*searches(ensemble) * options.search, *predictions(ensemble) * options.predict]


def predictions(ensemble: Ensemble, at_each_step: bool = True) -> list[Study]:
    """An adaptive member has no one step at which to evaluate the modes."""
    studies, options = [], ensemble.analysis
    for key, members in _by_scheme(ensemble, analysed=True).items():
        steps = {
            index: each.plan.dt_effective
            if at_each_step and not each.settings.time.courant
            else None
            for index, each in members.items()
        }
        what = key, options.tolerance, options.method, sorted({*filter(None, steps.values())})
        settings = next(iter(members.values())).settings
        studies.append(
            Study(f"prediction_{digest_of(repr(what))}", settings, options, steps, False)
        )
    return studies


def searches(ensemble: Ensemble) -> list[Study]:
    studies, options = [], ensemble.analysis
    older = ensemble.older.codes if ensemble.older.are_kept else ()
    for members in _by_scheme(ensemble, analysed=False).values():
        # The shortest step is the same however the sweep's steps are listed.
        settings = min((each.settings for each in members.values()), key=lambda own: own.time.dt)
        names = [_search_name(settings, options, code) for code in (identity.this_code(), *older)]
        name = next((own for own in names if ensemble.folder.study(own).exists()), names[0])
        studies.append(Study(name, settings, options, dict.fromkeys(members), True))
    return studies


def _search_name(settings: Settings, options: Analysis, code: Code) -> str:
    key = identity.scheme_key(settings, as_released=code == RELEASED_CODE) + code.hash
    return f"search_{digest_of(repr((key, options.tolerance, options.search_steps)))}"


def with_scheme_faults(
    ensemble: Ensemble, findings: Mapping[Index, Findings]
) -> dict[Index, Findings]:
    """The findings, with the faults of its scheme for each member that has no prediction."""
    completed = dict(findings)
    for members in _by_scheme(ensemble, analysed=True).values():
        if lacking := [i for i in members if "grows_at_any_dt" not in findings.get(i, {})]:
            faults = _faults_of(members[lacking[0]])
            completed |= {index: findings.get(index, {}) | faults for index in lacking}
    return completed


def _faults_of(member: Member) -> Findings:
    """No fault of the analysis may cost the comparison."""
    from modesplit.analysis.prediction import predict_faults

    try:
        return predict_faults(member.settings)
    except Exception as error:
        error_console.print(f"The scheme of {member.id} could not be analysed: {error}")
        return {}


def _by_scheme(ensemble: Ensemble, analysed: bool) -> dict[str, dict[Index, Member]]:
    groups: dict[str, dict[Index, Member]] = defaultdict(dict)
    for index, point in ensemble.points.items():
        if member := point.member:
            settings = as_analysed(member.settings) if analysed else member.settings
            groups[identity.scheme_key(settings) + identity.code_hash()][index] = member
    return groups
