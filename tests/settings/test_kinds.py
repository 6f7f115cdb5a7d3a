"""The named kinds of boundary and staggering, and the settings that choose them."""

from typing import get_args

import pytest

from modesplit.grid.mesh import Mesh
from modesplit.parallel import Block
from modesplit.settings import Boundary, Domain, Grid, Settings, Staggering


@pytest.mark.parametrize(
    ("section", "key", "kind"),
    [
        (Grid, "staggering", Staggering),
        (Domain, "x_boundary", Boundary),
        (Domain, "y_boundary", Boundary),
    ],
)
def test_every_choice_in_the_settings_is_a_kind(section, key, kind):
    assert set(get_args(section.model_fields[key].annotation)) <= {each.value for each in kind}


def test_a_channel_has_walls_in_the_south_and_the_north():
    mesh = Mesh(Settings.model_validate({"domain": {"y_boundary": "wall"}}))
    walls = {edge for edge, boundary in mesh.edges.items() if boundary is Boundary.WALL}
    assert walls == {"south", "north"}
    assert not mesh.is_doubly_periodic
    assert (mesh.block.length("y_f"), mesh.block.length("x_f")) == (mesh.ny + 1, mesh.nx)


def test_a_boolean_is_not_taken_for_a_boundary():
    with pytest.raises(ValueError, match="True is not a valid Boundary"):
        Block((4, 4), (True, True))
