"""A suggestion is made for a slip, and none for another word."""

import pytest

from modesplit.configuration.experiment import resolve
from modesplit.errors import InputError
from modesplit.near_misses import nearest
from modesplit.settings import Settings, fields_of

KEYS = [key for key, _ in fields_of(Settings())]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("tiem.dt", "time.dt"),
        ("time.td", "time.dt"),
        ("dt", "time.dt"),
        ("time.fliter", "time.filter"),
        ("Grid.Stagering", "grid.staggering"),
        ("grid.stagger", "grid.staggering"),
        ("physics.horizontal_diffusion", "physics.horizontal_diffusivity"),
        ("physics.viscosity_horizontal", "physics.horizontal_viscosity"),
        ("physics.botomdrag", "physics.bottom_drag"),
        ("forcing.waves", None),
        ("forcing.icebergs", None),
        ("time.method", None),
        ("physics.eddy_closure", None),
        ("physics.drag", None),
        ("grid.dx", None),
        ("domain.ice_shelves", None),
        ("", None),
    ],
)
def test_only_a_near_miss_is_offered(typed, meant):
    assert nearest(typed, KEYS) == meant


@pytest.mark.parametrize(
    "document",
    [
        {"forcing": {"icebergs": 1}},
        {"sediment": 1},
        {"time": {"stepper": "rk5"}},
        {"advection": {"tracer": "mpdata"}},
        {"grid": {"staggering": "B"}},
    ],
)
def test_another_word_gets_the_choices_and_no_guess(document):
    with pytest.raises(InputError, match="choose from"):
        resolve(document)
