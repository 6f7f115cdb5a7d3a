"""Finding the finished members that other code made of the runs that a sweep still needs."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from modesplit.errors import InputError
from modesplit.io.attributes import read_attributes
from modesplit.io.lineage import RELEASED_CODE, Code
from modesplit.runs import identity
from modesplit.settings import Settings
from modesplit_ensemble.store.folder import DIGEST_LENGTH, ResultsFolder, digest_of
from modesplit_ensemble.store.integrity import FILE_LOCK, find_damage
from modesplit_ensemble.sweep.notices import counted

KEEP_OPTION, KEEP_CONFIG = "--keep-members", "keep_members"


class OlderMember(NamedTuple):
    """A finished member of the same settings and inputs as one that is due."""

    id: str
    code: Code


@dataclass(frozen=True)
class OlderMembers:
    """`found` is keyed by the id that today's code gives each run.

    `codes` are all those, but today's, that may have made something in the folder.
    """

    found: Mapping[str, OlderMember] = field(default_factory=dict)
    codes: tuple[Code, ...] = ()
    are_kept: bool = False

    def describe(self) -> Iterator[str]:
        """What becomes of them."""
        for code, count in Counter(member.code for member in self.found.values()).items():
            runs = counted(count, "finished run")
            if self.are_kept:
                yield f"Keeping {runs} from other code, {code}."
            else:
                yield f"The code has changed since {code} made {runs}, which will be run again."
        if self.found and not self.are_kept:
            yield (
                f"To keep what is finished, add {KEEP_OPTION} "
                f"(for snakemake, --config {KEEP_CONFIG}=true; in Python, {KEEP_CONFIG}=True)."
            )


def find_older_members(
    folder: ResultsFolder, runs: Mapping[str, Settings], keep: bool
) -> OlderMembers:
    """Look for a stand-in for each run that is due. Of several, the latest is taken.

    Parameters
    ----------
    folder
        The ensemble's results.
    runs
        The settings of every member, by the id that today's code gives it.
    keep
        Whether the stand-ins will be used, in which case damaged ones are left out.
    """
    finished = folder.finished_ids()
    others = sorted(finished - runs.keys())
    # Opening the files takes time, which a finished sweep need not spend.
    wanted = keep or runs.keys() - finished
    codes = {member_id: _code_of(folder, member_id) for member_id in others if wanted}
    distinct = {code for code in codes.values() if code.hash not in ("", identity.code_hash())}
    by_digest = {member_id[-DIGEST_LENGTH:]: member_id for member_id in others}
    found = {}
    for member_id in sorted(runs.keys() - finished) if distinct else ():
        digests = (_digest(runs[member_id], code) for code in distinct)
        if matches := [by_digest[digest] for digest in digests if digest in by_digest]:
            latest = max(matches, key=lambda own: _written_at(folder, own))
            found[member_id] = OlderMember(latest, codes[latest])
    if keep:
        damaged = find_damage(folder, [member.id for member in found.values()], remember=False)
        found = {key: member for key, member in found.items() if member.id not in damaged}
    return OlderMembers(found, tuple(sorted(distinct)), keep)


def read_keep_config(text: str) -> bool:
    """The option as it is given on Snakemake's command line."""
    try:
        return TypeAdapter(bool).validate_python(text)
    except ValidationError:
        raise InputError(f"--config {KEEP_CONFIG}: expected true or false, got {text!r}") from None


def _digest(settings: Settings, code: Code) -> str:
    return digest_of(identity.run_key(settings, as_released=code == RELEASED_CODE) + code.hash)


def _code_of(folder: ResultsFolder, member_id: str) -> Code:
    with FILE_LOCK:
        attributes = read_attributes(folder.history(member_id))
    return Code(str(attributes.get("version", "")), str(attributes.get("code_hash", "")))


def _written_at(folder: ResultsFolder, member_id: str) -> float:
    try:
        return folder.history(member_id).stat().st_mtime
    except OSError:
        return 0.0
