"""The members' sizes and Courant numbers, for each member or as ranges over them all."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rich.filesize import decimal

from modesplit_ensemble.sweep.ensemble import Ensemble, Member
from modesplit_ensemble.sweep.notices import counted, describe_steps

_NUMBER = re.compile(r"((?<![\w^])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")
# This entry counts and names the lines of the user's observations, which make no sense as ranges.
_VERBATIM = ("assimilation",)


def describe_member(member: Member) -> Iterator[str]:
    """A member's size, and then what bounds its step."""
    yield _size([member])
    yield from _bounds([member])


def summarise_members(ensemble: Ensemble) -> Iterator[str]:
    """A few lines for any number of members. A figure in which they differ is a range."""
    own = {point.member.id: point.member for point in ensemble.points.values() if point.member}
    references = [member for member in ensemble.members.values() if member.id not in own]
    if members := list(own.values()):
        yield f"{counted(len(members), 'member')}: {_size(members)}"
        yield from (f"  {line}" for line in _bounds(members))
    if references:
        yield f"{counted(len(references), 'reference run')}: {_size(references)}"


def as_ranges(texts: Iterable[str]) -> list[str]:
    """Texts that differ only in their numbers become one, such as "Cx = [0.1 to 0.4]"."""
    groups: dict[tuple[str, ...], list[list[str]]] = defaultdict(list)
    for text in texts:
        parts = _NUMBER.split(text)
        groups[tuple(parts[::2])].append(parts[1::2])
    merged = []
    for words, rows in groups.items():
        spans = [_span(min(own, key=float), max(own, key=float)) for own in zip(*rows, strict=True)]
        merged.append("".join(a + b for a, b in zip(words, [*spans, ""], strict=True)))
    return merged


def _size(members: Sequence[Member]) -> str:
    steps = as_ranges(
        f"{describe_steps(each.settings, each.plan)} on {each.plan.cells} cells" for each in members
    )
    memory = [each.plan.memory_bytes for each in members]
    disk = [each.plan.disk_bytes for each in members]
    return (
        f"{', or '.join(steps)}; memory {_span(decimal(min(memory)), decimal(max(memory)))}, "
        f"disk {_span(decimal(min(disk)), decimal(max(disk)))}"
    )


def _bounds(members: Sequence[Member]) -> Iterator[str]:
    for name in dict.fromkeys(name for each in members for name in each.plan.limits):
        texts = [each.plan.limits[name] for each in members if name in each.plan.limits]
        for text in dict.fromkeys(texts) if name in _VERBATIM else as_ranges(texts):
            yield f"{name}: {text}"


def _span(least: str, most: str) -> str:
    return least if least == most else f"[{least} to {most}]"
