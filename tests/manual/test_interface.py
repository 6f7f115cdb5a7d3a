"""What users' programs rely on: interface.txt lists it, and nothing may leave that list."""

import inspect
from pathlib import Path

import typer

import modesplit
import modesplit_ensemble
from modesplit.cases import CASES
from modesplit.settings import Settings, fields_of
from modesplit_ensemble.cli import app
from modesplit_ensemble.sweep.schema import ENSEMBLE_SECTIONS


def names_in(module):
    for name in module.__all__:
        value, whole = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(value):
            yield from names_in(value)
        elif inspect.isfunction(value) or value is modesplit.Action:
            assert value.__doc__, whole
            yield whole, [*inspect.signature(value).parameters]
        else:
            yield whole, []


def interface():
    found = {**dict(names_in(modesplit)), **dict(names_in(modesplit_ensemble))}
    for name, command in typer.main.get_command(app).commands.items():
        words = (word for own in command.params for word in own.opts + own.secondary_opts)
        found[f"modesplit {name}"] = [word for word in words if word.startswith("-")]
    for key, _ in fields_of(Settings()):
        section, _, name = key.rpartition(".")
        found.setdefault(section or "settings", []).append(name)
    found |= {name: [*section.model_fields] for name, section in ENSEMBLE_SECTIONS.items()}
    found |= {f"case {name}": [*case.Parameters.model_fields] for name, case in CASES.items()}
    return found


def test_interface_is_the_listed_one():
    lines = Path(__file__).with_name("interface.txt").read_text("utf-8").splitlines()
    listed = {name: words.split() for name, _, words in (line.partition(":") for line in lines)}
    assert interface() == listed


def test_public_names_are_in_the_manual(page):
    text = page("python.md").path.read_text("utf-8")
    for package in (modesplit, modesplit_ensemble):
        assert [
            name for name in package.__all__ if f"`{package.__name__}.{name}`" not in text
        ] == []
