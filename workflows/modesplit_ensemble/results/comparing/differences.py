"""Which points two sweeps have in common, and which of their settings differ."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from modesplit.settings.files import described
from modesplit_ensemble.results.labels.sweep_record import UNKNOWN, Record, Setting


@dataclass(frozen=True)
class Difference:
    """A key as each sweep has it, or None where a sweep has no such key.

    `edited` lists the data files that have one name in both sweeps, but not the same content.
    `is_change` is false if swept values were only added or removed.
    """

    key: str
    first: Setting | None
    second: Setting | None
    is_change: bool
    edited: tuple[str, ...] = ()


@dataclass(frozen=True)
class Contrast:
    """Two sweeps. A point is known by its position in its sweep's flat order."""

    first: Record
    second: Record

    @cached_property
    def swept_keys(self) -> list[str]:
        both = (*self.first.settings.items(), *self.second.settings.items())
        return [*dict.fromkeys(key for key, setting in both if setting.swept)]

    @cached_property
    def matched_keys(self) -> list[str]:
        """The swept keys that paired points agree in: all but those that one sweep ignores."""
        return [
            key
            for key in self.swept_keys
            if all(own and (own.swept or not own.idle) for own in self._both(key))
        ]

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """The points that agree in every swept setting, be it swept or fixed in the other."""
        columns = [self._at_points(key) for key in self.matched_keys]
        partners = defaultdict(list)
        for point in range(self.second.size):
            partners[tuple(second[point] for _, second in columns)].append(point)
        return [
            (point, partner)
            for point in range(self.first.size)
            for partner in partners.get(tuple(first[point] for first, _ in columns), ())
        ]

    @cached_property
    def differences(self) -> list[Difference]:
        keys = {**self.first.settings, **self.second.settings}
        return [found for key in keys if (found := self._difference(key))]

    @property
    def edited_plugins(self) -> list[str]:
        first, second = self.first.plugins or {}, self.second.plugins or {}
        return [name for name, digest in first.items() if second.get(name, digest) != digest]

    @property
    def changes(self) -> list[Difference]:
        return [difference for difference in self.differences if difference.is_change]

    @property
    def unverified(self) -> list[str]:
        """The data files and plug-ins that one sweep uses, where the other recorded no hashes."""
        records = (self.first, self.second)
        if all(record.plugins is not None for record in records):
            return []
        files = (key for own in records for key, each in own.settings.items() if each.hashes)
        return [*files, *(name for own in records for name in own.plugins or ())]

    def share_a_value(self, key: str) -> bool:
        first, second = _identities(self.first.settings[key], self.second.settings[key])
        return not set(first).isdisjoint(second)

    def _both(self, key: str) -> tuple[Setting | None, Setting | None]:
        return self.first.settings.get(key), self.second.settings.get(key)

    def _at_points(self, key: str) -> tuple[list[str | None], list[str | None]]:
        first, second = _identities(self.first.settings[key], self.second.settings[key])
        return (
            [None if at == UNKNOWN else first[at] for at in self.first.positions(key)],
            [None if at == UNKNOWN else second[at] for at in self.second.positions(key)],
        )

    def _difference(self, key: str) -> Difference | None:
        first, second = self._both(key)
        if not (first and second):
            own = first or second
            is_known = self.first.has_fixed_settings and self.second.has_fixed_settings
            matters = own and (own.swept or (is_known and own.chosen and not own.idle))
            return Difference(key, first, second, not own.swept) if own and matters else None
        ours, theirs = map(set, _identities(first, second))
        edited = _edited(first, second)
        if first.swept or second.swept:
            replaced = key in self.matched_keys and not self.share_a_value(key)
            is_change = bool(edited) or (replaced and first.swept != second.swept)
            differs = is_change or ours != theirs
        elif first.idle and second.idle:
            return None
        elif self.pairs and len(ours | theirs) > 1:
            # A default may follow a swept setting, as the filter's follows the stepper.
            left, right = self._at_points(key)
            known = ({left[a], right[b]} - {None} for a, b in self.pairs)
            differs = is_change = bool(edited) or any(len(values) > 1 for values in known)
        else:
            differs = is_change = bool(edited) or ours.isdisjoint(theirs)
        return Difference(key, first, second, is_change, edited) if differs else None


def _identities(first: Setting, second: Setting) -> tuple[list[str], list[str]]:
    """Text for each value that is equal where the values stand for the same thing.

    Files are the same if their content is, or else if their path is. If one sweep recorded no
    hashes, only the files' names can be compared.
    """
    if not (first.hashes or second.hashes):
        return _without_brackets(first), _without_brackets(second)
    if not (first.hashes and second.hashes):
        ours, theirs = (
            [PurePath(path).name for path in _without_brackets(own)] for own in (first, second)
        )
        return ours, theirs
    by_content = dict(zip(first.hashes, first.values, strict=True))
    ours, theirs = (
        [
            by_content.get(content, path) if content else path
            for path, content in zip(own.values, own.hashes or (), strict=True)
        ]
        for own in (first, second)
    )
    return ours, theirs


def _without_brackets(setting: Setting) -> list[str]:
    """The coordinate of an older comparison spells a list as its items with spaces between."""
    return [
        text[1:-1].replace(", ", " ") if text.startswith("[") else text for text in setting.values
    ]


def _edited(first: Setting, second: Setting) -> tuple[str, ...]:
    """The copy of an xarray object is named by its content, so a fixed one goes by its label."""
    name = str if first.swept or second.swept else described
    ours, theirs = (
        dict(zip(map(name, own.values), own.hashes or (), strict=False)) for own in (first, second)
    )
    return tuple(
        path
        for path, content in ours.items()
        if content and theirs.get(path) not in (None, "", content)
    )
