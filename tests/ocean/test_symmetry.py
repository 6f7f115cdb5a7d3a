"""The answer does not depend on which way the grid is turned, or on how thin it is."""

import numpy as np
import pytest

import modesplit
from modesplit.runs.comparison import at_centres

RANDOM = np.random.default_rng(5)
SHAPE = (3, 6, 8)
FIELDS = {
    "depth": RANDOM.uniform(-5, 30, SHAPE[1:]).clip(0),
    "eta": RANDOM.uniform(-0.02, 0.02, SHAPE[1:]),
    "u": RANDOM.uniform(-0.2, 0.2, SHAPE),
    "v": RANDOM.uniform(-0.2, 0.2, SHAPE),
    "temperature": RANDOM.uniform(10, 14, SHAPE),
    "tau_x": RANDOM.uniform(-0.1, 0.1, SHAPE[1:]),
    "tau_y": RANDOM.uniform(-0.1, 0.1, SHAPE[1:]),
}
VECTORS = (("u", "v"), ("tau_x", "tau_y"))
EVERYTHING = {
    "horizontal_viscosity": 30,
    "biharmonic_viscosity": 1e7,
    "smagorinsky": 0.2,
    "vertical_viscosity": 1e-3,
    "horizontal_diffusivity": 10,
    "bottom_drag": 3e-3,
    "slip": "no_slip",
}


def turned(fields):
    """By 90° anticlockwise: what pointed east now points north."""
    result = {name: np.rot90(values, -1, (-2, -1)) for name, values in fields.items()}
    for x, y in VECTORS:
        if x in result:
            result[x], result[y] = -result[y], result[x]
    return result


def mirrored(fields):
    eastward = [x for x, _ in VECTORS]
    return {
        name: values[..., ::-1] * (-1 if name in eastward else 1) for name, values in fields.items()
    }


@pytest.mark.parametrize(
    "sections",
    [
        {},
        {"advection": {"tracer": "superbee", "momentum": "upwind3"}, "time": {"stepper": "rk3"}},
        {"advection": {"tracer": "weno5"}, "free_surface": {"substepper": "ab3_am4"}},
        {"grid": {"vertical": "sigma"}, "free_surface": {"method": "semi_implicit"}},
    ],
    ids=str,
)
def test_turning_or_mirroring_the_problem_turns_or_mirrors_the_answer(write, staggering, sections):
    def run(fields, f0, lengths, boundaries):
        def file(*names):
            return write(**{name: fields[name] for name in names})

        ny, nx = fields["eta"].shape
        settings = {
            "grid": {"nx": nx, "ny": ny, "nz": 3, "staggering": staggering},
            "domain": dict(
                zip(("lx", "ly", "x_boundary", "y_boundary"), lengths + boundaries, strict=True)
            ),
            "physics": EVERYTHING | {"f0": f0},
            "initial": {"file": file("eta", "u", "v", "temperature")},
            "forcing": {"file": file("tau_x", "tau_y")},
            "time": {"dt": 40, "end": 800},
        }
        settings["domain"]["bathymetry"] = file("depth")
        settings |= {name: settings.get(name, {}) | to for name, to in sections.items()}
        end = at_centres(modesplit.run(settings)).isel(time=-1)
        assert end.status == "ok"
        return {name: end[name].values for name in ("eta", "u", "v", "temperature", "w")}

    lengths, boundaries = (16e3, 18e3), ("periodic", "wall")
    original = run(FIELDS, 1e-3, lengths, boundaries)
    for change, others in (
        (turned, (1e-3, lengths[::-1], boundaries[::-1])),
        (mirrored, (-1e-3, lengths, boundaries)),
    ):
        answer = run(change(FIELDS), *others)
        for name, values in change(original).items():
            np.testing.assert_allclose(answer[name], values, rtol=0, atol=1e-12, err_msg=name)


@pytest.mark.parametrize("thin", [0, 1, 2], ids=["z", "y", "x"])
@pytest.mark.parametrize("boundary", ["periodic", "wall"])
def test_a_grid_one_cell_thick_equals_the_wider_uniform_run(write, staggering, thin, boundary):
    shape = [16, 16, 16]
    shape[thin] = 1
    random = np.random.default_rng(6)
    fields = {name: random.uniform(-0.1, 0.1, shape) for name in ("u", "v", "temperature")}

    def run(count):
        wide = {name: np.repeat(values, count, thin) for name, values in fields.items()}
        nz, ny, nx = wide["u"].shape
        edges = {
            f"{axis}_boundary": "periodic" if "zyx"[thin] == axis else boundary for axis in "xy"
        }
        return modesplit.run(
            {
                "grid": {"nx": nx, "ny": ny, "nz": nz, "staggering": staggering},
                "domain": {"lx": 1e3 * nx, "ly": 1e3 * ny, "depth": 50, **edges},
                # One layer cannot hold the shear that differences of density would drive.
                "physics": {
                    "f0": 1e-4,
                    "biharmonic_viscosity": 1e6,
                    "thermal_expansion": 2e-4 * (thin > 0),
                },
                "advection": {"tracer": "weno5", "momentum": "weno5"},
                "initial": {"file": write(**wide)},
                "time": {"dt": 50, "end": 500},
                "free_surface": {"substeps": 6},
            }
        ).isel(time=-1)

    narrow, wide = run(1), run(7)
    for name in fields:
        np.testing.assert_allclose(wide[name], np.repeat(narrow[name].values, 7, thin), atol=1e-13)
