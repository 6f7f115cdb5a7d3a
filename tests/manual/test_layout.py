"""The source tree stays small enough to survey. `lint-imports` holds the order of its imports."""

from pathlib import Path

import pytest

import modesplit
import modesplit_ensemble

MOST_AT_THE_TOP, MOST_IN_A_FOLDER = 8, 20
each_package = pytest.mark.parametrize("package", [modesplit, modesplit_ensemble])


def modules_in(folder):
    return sorted(path.stem for path in folder.glob("*.py") if not path.stem.startswith("__"))


def folders_of(package):
    return {path.parent for path in Path(package.__file__).parent.rglob("*.py")}


@each_package
def test_few_modules_lie_loose_at_the_top(package):
    loose = modules_in(Path(package.__file__).parent)
    assert 0 < len(loose) <= MOST_AT_THE_TOP, loose


@each_package
def test_no_folder_is_crowded(package):
    counts = {folder: len(modules_in(folder)) for folder in folders_of(package)}
    assert {folder: count for folder, count in counts.items() if count > MOST_IN_A_FOLDER} == {}


@each_package
def test_every_folder_is_a_package_and_so_is_seen_by_the_import_contracts(package):
    assert [folder for folder in folders_of(package) if not (folder / "__init__.py").exists()] == []
