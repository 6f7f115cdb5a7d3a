"""One of the two sweeps, with its points in flat order."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from modesplit_ensemble.results.comparing.stored_records import read_record
from modesplit_ensemble.results.comparing.wording import value_text
from modesplit_ensemble.results.whole_histories import comparison_file, read_measures
from modesplit_ensemble.store.folder import ResultsFolder


class Side:
    """`letter` is its name in the output."""

    def __init__(self, letter: str, path: Path) -> None:
        self.letter, self.path = letter, path
        self.comparison = read_measures(path)
        self.record = read_record(self.comparison, ResultsFolder(comparison_file(path).parent))
        self._columns: dict[str, list[Any]] = {}

    @cached_property
    def members(self) -> list[int]:
        """The points that were not skipped."""
        return [n for n, status in enumerate(self.column("status")) if status != "skipped"]

    @cached_property
    def measures(self) -> list[str]:
        """The variables that have at most one number for each point."""
        sweep = set(self.comparison["status"].dims)
        return [
            str(name)
            for name, array in self.comparison.data_vars.items()
            if set(array.dims) <= sweep and array.dtype.kind in "fi"
        ]

    def column(self, name: str, missing: Any = "") -> list[Any]:
        """A variable's value at each point."""
        if name not in self.comparison:
            return [missing] * self.record.size
        if name not in self._columns:
            spread = self.comparison.variables[name].set_dims(self.comparison["status"].sizes)
            self._columns[name] = np.ravel(spread).tolist()
        return self._columns[name]

    def labels(self, key: str) -> list[str]:
        """A setting's value at each point, with its units."""
        setting = self.record.settings[key]
        texts = [value_text(text, setting) for text in setting.values]
        return [texts[position] for position in self.record.positions(key)]

    def attribute(self, name: str, attribute: str) -> str:
        return str(self.comparison[name].attrs.get(attribute, ""))


def short_names(keys: list[str]) -> dict[str, str]:
    """The last part of each key, or all of it where two would be alike."""
    ends = [key.rpartition(".")[2] for key in keys]
    return {key: end if ends.count(end) == 1 else key for key, end in zip(keys, ends, strict=True)}
