"""The distinct runs that an experiment needs, and which of them serves each point of its sweep."""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from modesplit import identity, planning
from modesplit.comparison import has_exact_solution
from modesplit.errors import InputError, suggestion
from modesplit.settings import Settings
from modesplit.settings.analysis import Analysis
from modesplit.settings.problems import describe
from modesplit_ensemble.folder import DIGEST_LENGTH, ResultsFolder
from modesplit_ensemble.notices import counted, idle_settings, same_runs
from modesplit_ensemble.request import Request
from modesplit_ensemble.sweep import Index, Sweep, as_text, expand

REFERENCE_STEPS_PER_STEP = 4
_LONGEST_LABEL = 96
_PRODUCT_SOURCES = ("results/*.py", "plots/*.py", "report/*.py", "report/assets/*")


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

    @property
    def fingerprint(self) -> str:
        """Changes whenever the comparison would, even if no member does."""
        points = [(point.member_ids, point.skip_reason) for point in self.points.values()]
        sources = sorted(
            path for own in _PRODUCT_SOURCES for path in Path(__file__).parent.glob(own)
        )
        described = self.name, self.sweep.axes, self.analysis, points
        return digest_of(repr((*described, [*map(Path.read_bytes, sources)])))

    def describe(self) -> Iterator[str]:
        """The ensemble's size, and whatever makes it differ from the product of the lists."""
        uses = Counter(point.member.id for point in self.points.values() if point.member)
        finished = self.folder.finished_ids() & self.members.keys()
        yield (
            f"{self.name}: {counted(len(self.points), 'point')}; {counted(len(uses), 'member')} "
            f"and {counted(len(self.members) - len(uses), 'reference run')}, "
            f"{len(finished)} already in {self.folder.path}"
        )
        yield from self.sweep.notes
        sharing = defaultdict(list)
        for index, point in self.points.items():
            if point.member:
                sharing[point.member.id].append(self.sweep.settings[index])
        yield from idle_settings([settings for group in sharing.values() for settings in group])
        yield from same_runs(
            ((self.members[member].plan, group) for member, group in sharing.items()),
            self.sweep.keys,
        )
        skipped = Counter(point.skip_reason for point in self.points.values() if not point.member)
        for reason, count in skipped.items():
            yield f"{counted(count, 'point')} skipped: {reason}"


def build_ensemble(request: Request) -> Ensemble:
    """Validate and plan every run of an experiment. Nothing is written, compiled or started."""
    document = request.document()
    refine = _read_refinement(document.get("reference") or {}, request.file)
    analysis = _read_analysis(document.get("analysis") or {}, request.file)
    sweep = expand(document, request.file)
    first = next(iter(sweep.settings.values()))
    folder = ResultsFolder(_directory(first, request.file) / first.name)
    roster = _Roster(sweep, folder)
    reasons = {
        index: sweep.excluded.get(index) or planning.skip_reason(sweep.settings[index])
        for index in sweep.indices
    }
    own = roster.add_all({i: s for i, s in sweep.settings.items() if not reasons[i]}, request.file)
    # An adaptive member's dt is only a ceiling, which a fixed reference step might not survive.
    targets = [m.settings.time.courant for m in own.values() if m.settings.time.courant]
    courant = min(targets) / REFERENCE_STEPS_PER_STEP if targets else None
    points = {}
    for index, reason in reasons.items():
        if reason:
            points[index] = Point(skip_reason=reason)
            continue
        settings = sweep.settings[index]
        smallest = min(own[i].plan.dt_effective for i in sweep.step_series(index) if i in own)
        dt = smallest / REFERENCE_STEPS_PER_STEP
        reference = planning.reference_settings(settings, dt, courant)
        exact = has_exact_solution(settings)
        fine = planning.refined_settings(reference, refine) if refine and not exact else None
        points[index] = Point(
            member=own[index],
            time_reference=roster.add(reference, "reference"),
            fine_reference=roster.add(fine, "refined") if fine else None,
            has_exact_solution=exact,
        )
    members = {member.id: member for member in roster.by_digest.values()}
    return Ensemble(first.name, folder, sweep, points, members, analysis)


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

    def __init__(self, sweep: Sweep, folder: ResultsFolder) -> None:
        self.by_digest: dict[str, Member] = {}
        self._axes = [part for axis in sweep.axes for part in axis.parts]
        self._run_key = cache(identity.run_key)
        self._code_hash = identity.code_hash()
        self._finished = {found[-DIGEST_LENGTH:]: found for found in sorted(folder.finished_ids())}

    def add(self, settings: Settings, role: str = "") -> Member:
        digest = digest_of(self._run_key(settings) + self._code_hash)
        if digest not in self.by_digest:
            member_id = self._finished.get(digest) or f"{self._label(settings, role)}_{digest}"
            self.by_digest[digest] = Member(member_id, settings, planning.plan(settings))
        return self.by_digest[digest]

    def add_all(self, points: Mapping[Index, Settings], source: Path) -> dict[Index, Member]:
        """A member for each point, or one error with the problems of them all."""
        members = {}
        problems: dict[str, None] = {}
        for index, settings in points.items():
            try:
                members[index] = self.add(settings)
            except InputError as error:
                problems.update(dict.fromkeys(str(error).splitlines()))
        if problems:
            raise InputError.listing(source, problems)
        return members

    def _label(self, settings: Settings, role: str) -> str:
        words = [role, *(f"{a.name}-{as_text(settings.value(a.key))}" for a in self._axes)]
        label = "_".join(filter(None, words)) or settings.case
        return re.sub(r"[^A-Za-z0-9_.+-]+", "-", label)[:_LONGEST_LABEL]


def _read_refinement(reference: Any, source: Path) -> int | None:
    if not isinstance(reference, Mapping):
        raise InputError(f"{source}: reference: expected keys with values, such as 'refine: 2'")
    for key in reference.keys() - {"refine"}:
        raise InputError(f"{source}: reference.{key}: unknown key; {suggestion(key, ['refine'])}")
    refine = reference.get("refine")
    if refine is not None and not (isinstance(refine, int) and refine >= 2):
        raise InputError(
            f"{source}: reference.refine: expected a whole number of at least 2, got {refine!r}"
        )
    return refine


def _read_analysis(given: Any, source: Path) -> Analysis:
    try:
        return Analysis.model_validate(given)
    except ValidationError as error:
        keys = [f"analysis.{name}" for name in Analysis.model_fields]
        raise InputError.listing(source, describe(error, keys, "analysis")) from None


def _directory(settings: Settings, source: Path) -> Path:
    directory = settings.output.directory.expanduser()
    if re.search("[{}]", str(directory)):
        raise InputError(f"{source}: output.directory: Snakemake cannot use a path with braces")
    nearest = next(
        path for path in (directory / settings.name / "members").parents if path.exists()
    )
    if not nearest.is_dir():
        raise InputError(f"{source}: output.directory: {nearest} is a file, not a folder")
    return directory


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:DIGEST_LENGTH]
