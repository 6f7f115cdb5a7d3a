"""All the files that one setting names, and which of them hold each field."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager

from modesplit.errors import InputError, Problems
from modesplit.io.data import MisfitError
from modesplit.io.data.naming import names
from modesplit.io.data.omissions import tell_omissions
from modesplit.io.data.source_file import DataFile, Source
from modesplit.settings import Settings
from modesplit.settings.files import described, paths_of


class DataFiles:
    """The open `files` of a key. The problems of them all are raised when they are closed."""

    def __init__(self, settings: Settings, key: str) -> None:
        self.settings, self.label = settings, f"{described(settings.value(key))} ({key})"
        self._problems, self._stack = Problems(), ExitStack()
        self.files: list[DataFile] = []
        with ExitStack() as stack:
            for path in paths_of(settings.value(key)):
                stack.enter_context(self._problems.noting())
                self.files.append(stack.enter_context(DataFile(settings, key, path)))
            self._stack = stack.pop_all()
        self._problems.refuse()

    def __enter__(self) -> "DataFiles":
        return self

    def __exit__(self, *details: object) -> None:
        self._stack.__exit__(*details)  # type: ignore[arg-type]
        self._problems.refuse()
        if details[0] is None:
            tell_omissions(self.label, self.files)

    def find(
        self, fields: Iterable[str], required: bool = False
    ) -> dict[str, list[tuple[DataFile, str]]]:
        """For each field that some file holds, those files and their variables.

        If fields are `required`, every file must hold one, since it would else be dropped unread.
        """
        fields, chosen = list(fields), self.settings.data.names
        found: dict[str, list[tuple[DataFile, str]]] = {}
        named = {
            field: [file for file in self.files if names.has(file.dataset, chosen[field])]
            for field in fields
            if field in chosen
        }
        for file in self.files:
            own = [field for field in fields if file in (named.get(field) or self.files)]
            if required and not own:
                held = ", ".join(names.variables_of(file.dataset)) or "-"
                raise InputError(f"{file.label}: holds none of the variables in data.names: {held}")
            for field, name in file.find(own, required).items():
                found.setdefault(field, []).append((file, name))
        return {field: found[field] for field in fields if field in found}

    def sources(self, fields: Iterable[str], required: bool = False) -> dict[str, list[Source]]:
        """The variables that `find` names, but for those that are refused."""
        sources: dict[str, list[Source]] = {}
        for field, found in self.find(fields, required).items():
            for file, name in found:
                with file.blaming(name):
                    sources.setdefault(field, []).append(Source(file, field, name))
        return {field: own for field, own in sources.items() if own}

    def blaming(self, sources: Sequence[Source]) -> AbstractContextManager[None]:
        """Note the block's problem as that of a field in all its files, and go on after it."""
        if len(sources) == 1:
            return sources[0].file.blaming(sources[0].name)
        return self.blaming_all(sources[0].name)

    @contextmanager
    def blaming_all(self, name: str) -> Iterator[None]:
        """The same for a problem that belongs to no one file."""
        try:
            yield
        except MisfitError as error:
            self._problems.lines[f"{self.label}: {name}: {error}"] = None

    @property
    def has_problems(self) -> bool:
        """Whether closing the files will refuse them."""
        return bool(self._problems.lines) or any(file.has_problems for file in self.files)


def holds(settings: Settings, key: str, field: str) -> bool:
    """Whether a file at a key has a variable for a field."""
    with DataFiles(settings, key) as files:
        return bool(files.find([field]))
