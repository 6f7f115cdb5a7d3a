"""The distinct runs that an experiment needs, and which of them serves each point of its sweep."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from modesplit.configuration.equation_sets import reason_against_prediction
from modesplit.configuration.relevance import effective_values
from modesplit.configuration.resolved_run import resolve_run
from modesplit.errors import InputError, Problems
from modesplit.runs import identity, planning
from modesplit.runs.comparison import has_exact_solution
from modesplit.runs.pinned_inputs import with_pinned_inputs
from modesplit.settings import Section, Settings
from modesplit.settings.analysis import Analysis
from modesplit.settings.documents.error_messages import describe
from modesplit.settings.files import FileSet
from modesplit_ensemble.locales import require_file_name
from modesplit_ensemble.store.folder import DIGEST_LENGTH, ResultsFolder, digest_of
from modesplit_ensemble.sweep.baseline import check_baseline
from modesplit_ensemble.sweep.expansion import Index, Sweep, as_text, expand
from modesplit_ensemble.sweep.listed_measures import describe_measures, refuse_taken_names
from modesplit_ensemble.sweep.notices import counted, data_notes, idle_settings, same_runs
from modesplit_ensemble.sweep.older_members import OlderMembers, find_older_members
from modesplit_ensemble.sweep.reference import Reference
from modesplit_ensemble.sweep.request import Request

AnySection = TypeVar("AnySection", bound=Section)

REFERENCE_STEPS_PER_STEP = 4
_LONGEST_LABEL = 96
_PRODUCT_SOURCES = (
    "results/**/*.py",
    "advice/*.py",
    "plots/*.py",
    "report/*.py",
    "report/assets/*",
)


@dataclass(frozen=True)
class Member:
    """One run, and one Snakemake job."""

    id: str
    settings: Settings
    plan: planning.Plan

    @property
    def work(self) -> int:
        return self.plan.cells * self.plan.steps


@dataclass(frozen=True)
class Point:
    """One combination of the swept values. It has a member unless it is skipped."""

    member: Member | None = None
    skip_reason: str = ""
    time_reference: Member | None = None
    fine_reference: Member | None = None
    has_exact_solution: bool = False

    @property
    def member_ids(self) -> list[str]:
        members = (self.member, self.time_reference, self.fine_reference)
        return [member.id for member in members if member]


@dataclass(frozen=True)
class Ensemble:
    name: str
    folder: ResultsFolder
    sweep: Sweep
    points: dict[Index, Point]
    members: dict[str, Member]
    analysis: Analysis
    older: OlderMembers = field(default_factory=OlderMembers)
    references: Reference = field(default_factory=Reference)

    @property
    def fingerprint(self) -> str:
        """Changes whenever the comparison would, even if no member does."""
        points = [
            (point.member_ids, point.skip_reason, point.has_exact_solution)
            for point in self.points.values()
        ]
        sources = sorted(
            path for own in _PRODUCT_SOURCES for path in Path(__file__).parents[1].glob(own)
        )
        baseline = {key: sorted(own) for key, own in self.sweep.baseline.items()}
        # Two values of a setting may give the same run, but the comparison states the value.
        first = next(iter(self.sweep.settings.values()))
        heeded = {**effective_values(first), "time.scheme": first.time.scheme}.items()
        stated = [(key, value) for key, value in heeded if not isinstance(value, Path | FileSet)]
        sections = self.analysis, self.references
        described = self.name, self.sweep.axes, sections, points, baseline, stated
        measures = describe_measures(self.sweep)
        return digest_of(repr((*described, measures, [*map(Path.read_bytes, sources)])))

    def describe(self) -> Iterator[str]:
        """The ensemble's size, and whatever makes it differ from the product of the lists."""
        uses = Counter(point.member.id for point in self.points.values() if point.member)
        finished = self.folder.finished_ids() & self.members.keys()
        yield (
            f"{self.name}: {counted(len(self.points), 'point')}; {counted(len(uses), 'member')} "
            f"and {counted(len(self.members) - len(uses), 'reference run')}, "
            f"{len(finished)} already in {self.folder.path}"
        )
        yield from self.older.describe()
        yield from self.sweep.notes
        yield from data_notes(member.plan for member in self.members.values())
        sharing = defaultdict(list)
        for index, point in self.points.items():
            if point.member:
                sharing[point.member.id].append(self.sweep.settings[index])
        yield from idle_settings([settings for group in sharing.values() for settings in group])
        yield from same_runs(
            ((self.members[member].plan, group) for member, group in sharing.items()),
            self.sweep.keys,
        )
        if self.analysis.predict:
            yield from self.reasons_against_prediction()
        skipped = Counter(point.skip_reason for point in self.points.values() if not point.member)
        for reason, count in skipped.items():
            yield f"{counted(count, 'point')} skipped: {reason}"

    def reasons_against_prediction(self) -> list[str]:
        """Why some members get no predicted limit, for each process that cannot be linearised."""
        reasons = (reason_against_prediction(member.settings) for member in self.members.values())
        return [reason for reason in dict.fromkeys(reasons) if reason]


def build_ensemble(request: Request) -> Ensemble:
    """Validate and plan every run of an experiment. Nothing is written, compiled or started."""
    with request.reading() as document:
        problems = Problems()
        with problems.noting():
            references = _read_section(Reference, "reference", document)
        with problems.noting():
            analysis = _read_section(Analysis, "analysis", document)
        with problems.noting():
            sweep = expand(document, request.source)
        problems.refuse()
        refuse_taken_names(sweep)
        planned = _planned(sweep, references, analysis, request.memory_per_node)
        return _with_older_members(planned, request.keep_members)


def _planned(
    sweep: Sweep, references: Reference, analysis: Analysis, memory: int | None
) -> Ensemble:
    first = next(iter(sweep.settings.values()))
    folder = ResultsFolder(_directory(first) / first.name)
    roster = _Roster(sweep, folder, memory)
    reasons = {
        index: sweep.excluded.get(index) or planning.skip_reason(sweep.settings[index])
        for index in sweep.indices
    }
    if first.assimilation.is_on and all(reasons.values()):
        raise InputError.listing(None, dict.fromkeys(map(str, reasons.values())))
    own = roster.add_all({i: s for i, s in sweep.settings.items() if not reasons[i]})
    check_baseline(sweep, {index: member.id for index, member in own.items()})
    # An adaptive member's dt is only a ceiling, which a fixed reference step might not survive.
    targets = [m.settings.time.courant for m in own.values() if m.settings.time.courant]
    courant = min(targets) / REFERENCE_STEPS_PER_STEP if targets else None
    points = {}
    for index, reason in reasons.items():
        if reason:
            points[index] = Point(skip_reason=reason)
            continue
        settings = sweep.settings[index]
        exact = has_exact_solution(settings)
        if not references.run:
            points[index] = Point(member=own[index], has_exact_solution=exact)
            continue
        smallest = min(own[i].plan.dt_effective for i in sweep.step_series(index) if i in own)
        dt = smallest / REFERENCE_STEPS_PER_STEP
        reference = planning.reference_settings(settings, dt, courant)
        refine = None if exact else references.refine
        fine = planning.refined_settings(reference, refine) if refine else None
        points[index] = Point(
            member=own[index],
            time_reference=roster.add(reference, "reference"),
            fine_reference=roster.add(fine, "refined") if fine else None,
            has_exact_solution=exact,
        )
    members = {member.id: member for member in roster.by_digest.values()}
    return Ensemble(first.name, folder, sweep, points, members, analysis, references=references)


def _with_older_members(ensemble: Ensemble, keep: bool) -> Ensemble:
    """If they are to be kept, the members that other code finished take the due ones' places."""
    runs = {member_id: member.settings for member_id, member in ensemble.members.items()}
    older = find_older_members(ensemble.folder, runs, keep)
    kept = {
        member_id: replace(ensemble.members[member_id], id=found.id)
        for member_id, found in older.found.items()
        if keep
    }

    def chosen(member: Member | None) -> Member | None:
        return member and kept.get(member.id, member)

    points = {
        index: replace(
            point,
            member=chosen(point.member),
            time_reference=chosen(point.time_reference),
            fine_reference=chosen(point.fine_reference),
        )
        for index, point in ensemble.points.items()
    }
    members = {member.id: member for member in (ensemble.members | kept).values()}
    return replace(ensemble, points=points, members=members, older=older)


def kernel_needs(members: Iterable[Member]) -> list[Settings]:
    """The fewest settings that between them call every kernel that the members do."""
    # Of the members that call the same kernels, the last and smallest is the quickest to rehearse.
    ordered = sorted(members, key=lambda member: member.plan.cells, reverse=True)
    return [*{planning.kernel_key(member.settings): member.settings for member in ordered}.values()]


class _Roster:
    """Gives each distinct run one member, whose id is a label and a digest.

    Only the digest identifies a run. A finished member keeps its label, so that adding or
    reordering an axis, which changes the labels of new members, reruns nothing.
    """

    def __init__(self, sweep: Sweep, folder: ResultsFolder, memory: int | None) -> None:
        self._memory = memory
        self._pinned: dict[Path, Path] = {}
        self.by_digest: dict[str, Member] = {}
        self._axes = [part for axis in sweep.axes for part in axis.parts]
        self._resolved, self._run_key = cache(resolve_run), cache(identity.run_key)
        self._code_hash = identity.code_hash()
        self._finished = {found[-DIGEST_LENGTH:]: found for found in sorted(folder.finished_ids())}

    def add(self, settings: Settings, role: str = "") -> Member:
        settings = with_pinned_inputs(settings, self._pinned)
        run = self._resolved(settings)
        digest = digest_of(self._run_key(run) + self._code_hash)
        if digest not in self.by_digest:
            member_id = self._finished.get(digest) or f"{self._label(settings, role)}_{digest}"
            self.by_digest[digest] = Member(
                member_id, settings, planning.plan(run, promised_memory=self._memory)
            )
        return self.by_digest[digest]

    def add_all(self, points: Mapping[Index, Settings]) -> dict[Index, Member]:
        """A member for each point, or one error with the problems of them all."""
        members, problems = {}, Problems()
        for index, settings in points.items():
            with problems.noting():
                members[index] = self.add(settings)
        problems.refuse()
        return members

    def _label(self, settings: Settings, role: str) -> str:
        words = [role, *(f"{a.name}-{as_text(settings.value(a.key))}" for a in self._axes)]
        label = "_".join(filter(None, words)) or settings.case
        return re.sub(r"[^A-Za-z0-9_.+-]+", "-", label)[:_LONGEST_LABEL]


def _read_section(section: type[AnySection], name: str, document: Mapping[str, Any]) -> AnySection:
    try:
        return section.model_validate(document.get(name) or {})
    except ValidationError as error:
        keys = [f"{name}.{key}" for key in section.model_fields]
        raise InputError.listing(None, describe(error, keys, name)) from None


def _directory(settings: Settings) -> Path:
    require_file_name("name", settings.name)
    require_file_name("output.directory", str(settings.output.directory))
    try:
        directory = settings.output.directory.expanduser()
        places = (directory / settings.name / "members").parents
        nearest = next(path for path in places if path.exists())
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", "its home folder is not known")
        raise InputError(f"output.directory: cannot be used: {cause}") from None
    if re.search("[{}]", str(directory)):
        raise InputError("output.directory: Snakemake cannot use a path with braces")
    if not nearest.is_dir():
        raise InputError(f"output.directory: {nearest} is a file, not a folder")
    return directory
