"""A reader must be able to tell any two modules apart by their names."""

from pathlib import Path

import modesplit
import modesplit_ensemble

MODULES = [
    path
    for package in (modesplit, modesplit_ensemble)
    for path in Path(package.__file__).parent.rglob("*.py")
]
ENDINGS = [("", "s"), ("s", "ses"), ("sh", "shes"), ("y", "ies"), ("is", "es"), ("um", "a")]


def plurals_of(name):
    return [name.removesuffix(one) + many for one, many in ENDINGS if name.endswith(one)]


def test_no_two_modules_differ_by_a_plural():
    names = {path.stem for path in MODULES}
    assert {"mesh", "cli"} <= names
    assert not [(name, other) for name in names for other in plurals_of(name) if other in names]


def test_no_module_lies_beside_a_folder_that_is_its_plural():
    folders = {path.parent for path in MODULES}
    assert not [
        path for path in MODULES for name in plurals_of(path.stem) if path.parent / name in folders
    ]
