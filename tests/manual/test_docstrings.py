"""Everything public documents its parameters and its result in NumPy style."""

import inspect
import re

import pytest

import modesplit
import modesplit_ensemble


def public(module):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from public(value)
        elif inspect.isfunction(value) or value is modesplit.Action:
            yield pytest.param(value, id=f"{module.__name__}.{name}")


def entries(function, heading):
    """The names or types that a section lists, as far as each has a description below it."""
    parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(function), flags=re.M)
    section = dict(zip(parts[1::2], parts[2::2], strict=True)).get(heading, "")
    return [line.split(" : ")[0] for line in re.findall(r"^(\S.*)\n {4}\S", section, re.M)]


PUBLIC = [*public(modesplit), *public(modesplit_ensemble)]


@pytest.mark.parametrize("function", PUBLIC)
def test_every_parameter_is_described_in_its_order(function):
    described = [name.lstrip("*") for name in entries(function, "Parameters")]
    assert described == [*inspect.signature(function).parameters]


@pytest.mark.parametrize("function", PUBLIC)
def test_the_result_is_described_if_there_is_one(function):
    has_result = inspect.signature(function).return_annotation is not None
    assert bool(entries(function, "Returns")) == has_result
