"""Which swept settings change the problem, and which only the way of solving it."""

from collections.abc import Collection, Mapping

STAGGERING_KEY = "grid.staggering"
_METHOD_SECTIONS = ("time.", "grid.", "free_surface.", "advection.", "output.", "checkpoint.")
_METHOD_KEYS = ("precision", "physics.pressure_gradient", "parameters.fixed_value_order")


def poses_a_problem(swept: Mapping[str, Collection[object]]) -> bool:
    """Whether the members solve different problems along a dimension with these values, by key."""
    if any("rigid_lid" in values for values in swept.values()):
        return True  # A lid changes the equations.
    return not all(
        (key.startswith(_METHOD_SECTIONS) and key != "time.end") or key in _METHOD_KEYS
        for key in swept
    )
