"""Small runs of each equation set."""

import pytest


def _builder(**base):
    def build(**sections):
        return base | {name: base.get(name, {}) | to for name, to in sections.items()}

    return build


@pytest.fixture
def oscillation():
    """y′ = iy from y = 1, by RK4."""
    return _builder(case="oscillation", time={"dt": 0.1, "end": 1, "stepper": "rk4"})


@pytest.fixture
def ramp():
    """y = t, which every stepper follows exactly."""
    parameters = {"frequency": 0, "initial_value": 0, "source": 1}
    return _builder(case="oscillation", time={"dt": 0.1, "end": 1}, parameters=parameters)


@pytest.fixture
def sea():
    """A nonlinear ocean with mixing and drag."""
    return _builder(
        case="geostrophic_adjustment",
        grid={"nx": 6, "ny": 5, "nz": 3},
        physics={"horizontal_viscosity": 1e3, "vertical_diffusivity": 1e-3, "bottom_drag": 3e-3},
        time={"dt": 600, "end": 6000},
    )


@pytest.fixture
def patch():
    """A tracer on cells of 1 m."""
    return _builder(
        case="transport",
        grid={"nx": 8, "ny": 6},
        domain={"lx": 8, "ly": 6},
        physics={"velocity_x": 1, "horizontal_diffusivity": 0.25},
        parameters={"width": 1.5},
        time={"dt": 0.1, "end": 1},
    )
