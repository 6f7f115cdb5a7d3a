"""The outside values in `boundaries.file`: variables along each edge, or fields over the grid."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from modesplit.errors import InputError
from modesplit.io.data import MisfitError
from modesplit.io.data.fields import InputField, fit
from modesplit.io.data.file_sets import DataFiles
from modesplit.io.data.outside.roms_edges import (
    EDGES,
    MEAN_FLOW,
    read_edge,
    variable_names,
    was_never_written,
)
from modesplit.io.data.outside.run_start import run_start, varies
from modesplit.io.data.source_file import DataFile, Source
from modesplit.io.data.space.target import Target
from modesplit.io.data.time.coverage import Needed, Start, needed_records
from modesplit.io.data.time.series import Clocks, Record, Series, require_order, series_of
from modesplit.io.data_notes import ASSUMED, note
from modesplit.settings import Settings

KEY = "boundaries.file"
_USUAL_FIELDS = ("eta", "u", "v", "temperature", "salinity")
_FLAT = ("eta", *MEAN_FLOW)


class Given(NamedTuple):
    """A field along one `edge`, or over the whole grid if that is None."""

    field: str
    edge: str | None


class BoundaryFiles(DataFiles):
    """The open files. `needed` has the records of each field that the run reads.

    Beside the model's own fields, ROMS's files may have the depth means, ubar and vbar.
    """

    def __init__(self, settings: Settings, fields: Sequence[str] = _USUAL_FIELDS) -> None:
        super().__init__(settings, KEY)
        self.needed: dict[Given, Needed] = {}
        self.start, self._fields = Start(), fields

    def __enter__(self) -> "BoundaryFiles":
        try:
            self._choose_records(self._along_edges() or self._over_the_grid())
        except BaseException as error:
            self.__exit__(type(error), error, error.__traceback__)
            raise
        if self.has_problems:
            self.__exit__(None, None, None)
        return self

    def along_edge(self, given: Given, record: Record, target: Target) -> np.ndarray:
        """One record of a variable along its edge, as [level, point]."""
        assert given.edge is not None
        with self.refusing(record.source.name):
            layered, numbers = given.field not in _FLAT, np.array([record.number])
            return np.asarray(read_edge(record.source, given.edge, layered, target, numbers)[0])

    def on_grid(self, given: Given, record: Record, target: Target) -> InputField:
        """One record of a field over the grid."""
        centres = ("z", "y", "x")[given.field in _FLAT :]
        with self.refusing(record.source.name):
            return fit(record.source, centres, target, np.array([record.number]))

    @contextmanager
    def refusing(self, name: str) -> Iterator[None]:
        """Refuse a variable's problem at once, so that no rank goes on to the next record alone."""
        try:
            yield
        except MisfitError as error:
            raise InputError(f"{self.label}: {name}: {error}") from None
        except (OSError, RuntimeError, EOFError) as error:
            cause = f"cannot be read; is the file damaged? {error}"
            raise InputError(f"{self.label}: {name}: {cause}") from None

    def variables_of(self, fields: Sequence[str]) -> dict[str, list[tuple[DataFile, str]]]:
        """Like `find`, for the variables that the run reads."""
        found: dict[str, list[tuple[DataFile, str]]] = {}
        for given, needed in self.needed.items():
            if given.field in fields:
                sources = dict.fromkeys(copies[0].source for copies in needed.records)
                found.setdefault(given.field, []).extend((own.file, own.text) for own in sources)
        return found

    def tell(self) -> None:
        """Put in the log what was done to the variables that have been read."""
        alike: dict[str, dict[str, None]] = {}
        for needed in self.needed.values():
            for source in dict.fromkeys(copies[0].source for copies in needed.records):
                if remarks := "; ".join(dict.fromkeys([*source.remarks, *needed.remarks])):
                    alike.setdefault(remarks, {})[source.text] = None
        for remarks, names in alike.items():
            note(f"{self.label}: {', '.join(names)}: {remarks}.")
        held = {given.field for given in self.needed}
        held |= {MEAN_FLOW[name] for name in held & MEAN_FLOW.keys()}
        if absent := [field for field in self._fields if field not in held]:
            note(f"{self.label}: has no {', '.join(absent)}; the outside {ASSUMED} the start's.")

    def _along_edges(self) -> dict[Given, list[Source]]:
        found: dict[Given, list[Source]] = {}
        opened, lacking = self.settings.domain.open_edges, []
        for field in (*self._fields, *MEAN_FLOW):
            chosen = self.settings.data.names.get(field)
            held = {
                edge: [
                    (file, names[0])
                    for file in self.files
                    if (
                        names := [
                            n for n in variable_names(field, edge, chosen) if n in file.dataset
                        ]
                    )
                ]
                for edge in EDGES
            }
            if chosen == "none" or not any(held.values()):
                continue
            lacking += [(edge, field) for edge in opened if not held[edge]]
            for edge, (file, name) in ((side, own) for side in opened for own in held[side]):
                with file.blaming(name):
                    source = Source(file, MEAN_FLOW.get(field, field), name)
                    source.remarks[:] = [own for own in source.remarks if "read as" not in own]
                    found.setdefault(Given(field, edge), []).append(source)
                file.found[name] = name
                file.wanted.append(name)
        if lacking:
            edge = lacking[0][0]
            names = [variable_names(field, own, None)[0] for own, field in lacking if own == edge]
            raise InputError(
                f"{self.label}: lacks {', '.join(names)}, but domain.open_edges opens the {edge} "
                "edge; close that edge, or give data for it"
            )
        return self._without_empty(found)

    def _without_empty(self, found: dict[Given, list[Source]]) -> dict[Given, list[Source]]:
        empty = {}
        for given, sources in found.items():
            with self.blaming(sources):
                if all(map(was_never_written, sources)):
                    empty[given] = sources[0].name
        listed = ", ".join(empty.values())
        if empty and len(empty) == len(found):
            raise InputError(
                f"{self.label}: has only missing values in {listed}, and so nothing for the edges "
                "that domain.open_edges opens"
            )
        if empty:
            note(
                f"{self.label}: has only missing values in {listed}; the outside there {ASSUMED} "
                "the start's."
            )
        return {given: own for given, own in found.items() if given not in empty}

    def _over_the_grid(self) -> dict[Given, list[Source]]:
        sources = {} if self.has_problems else self.sources(self._fields, required=True)
        for file in self.files:  # What is absent is the start's, as `tell` says.
            file.wanted[:] = [field for field in file.wanted if field in sources]
        return {Given(field, None): own for field, own in sources.items()}

    def _choose_records(self, sources: Mapping[Given, list[Source]]) -> None:
        timed = {given: own for given, own in sources.items() if varies(own)}
        clocks = Clocks([source for own in timed.values() for source in own])
        series: dict[Given, Series] = {}
        for given, own in timed.items():
            with self.blaming(own):
                require_order(found := series_of(own, clocks))
                series[given] = found
        self.start = start = run_start(self.settings, [*series.values()])
        for given, own in sources.items():
            if given not in timed:
                self.needed[given] = Needed([[Record(own[0], 0)]], np.zeros(1), [])
            elif not self.has_problems:  # The first field that ends early speaks for them all.
                with self.blaming(own):
                    self.needed[given] = needed = needed_records(
                        series[given], start, self.settings
                    )
                    needed.remarks[:] = [r for r in needed.remarks if "for all fields" not in r]
        if series and start.clock and not self.has_problems:
            note(
                f"{self.label}: the run starts at {start.clock.describe(start.seconds)}, unless "
                "forcing.start gives another date."
            )


def holds_outside(settings: Settings, field: str) -> bool:
    """Whether the files give a field, along the edges or over the grid."""
    chosen = settings.data.names.get(field)
    names = [name for edge in EDGES for name in variable_names(field, edge, chosen)]
    with DataFiles(settings, KEY) as files:
        along = any(name in file.dataset for file in files.files for name in names)
        return chosen != "none" and (along or bool(files.find([field])))
