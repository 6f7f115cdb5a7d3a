"""The advection ingredients, against the formulas of one Fourier mode."""

import numpy as np
import pytest
import xarray as xr

import modesplit

SLOW = pytest.mark.slow
FORWARD = {"tracer": "forward3", "momentum": "forward3"}
both_grids = pytest.mark.parametrize("staggering", ["A", "C"])


@pytest.fixture
def sea(tmp_path):
    """Builds the settings of a periodic sea of unit cells whose temperature is passive."""

    def build(fields, advection, time, **sections):
        nz, ny, nx = shape = np.broadcast_shapes((1, 1, 1), *map(np.shape, fields.values()))
        data = {name: (("z", "y", "x"), np.broadcast_to(v, shape)) for name, v in fields.items()}
        path = tmp_path / f"start{len(list(tmp_path.iterdir()))}.nc"
        xr.Dataset(data).to_netcdf(path)
        settings = {
            "grid": {"nx": nx, "ny": ny, "nz": nz},
            "domain": {"lx": nx, "ly": ny, "depth": nz},
            "physics": {"thermal_expansion": 0, "gravity": 1e-6},
            "free_surface": {"substeps": 2},
            "initial": {"file": path},
            "advection": advection,
            "time": time,
        }
        return settings | {name: settings.get(name, {}) | to for name, to in sections.items()}

    return build


def last(settings, name="temperature"):
    history = modesplit.run(settings)
    assert history.status == "ok"
    return history[name].values[-1]


def euler(dt, steps=1):
    return {"stepper": "euler", "dt": dt, "end": steps * dt}


def noise(*shape):
    return np.random.default_rng(0).uniform(1, 2, shape)


def wave(cells):
    return np.sin(2 * np.pi * (np.arange(cells) + 0.5) / cells)


def symbol(weights, cells):
    """Each mode's rate under a unit flow, if a face takes these weights of its four cells."""
    shift = np.exp(2j * np.pi * np.fft.fftfreq(cells))
    return -(1 - 1 / shift) * sum(w * shift ** (n - 1) for n, w in enumerate(weights))


def amplified(field, factors):
    return np.fft.ifftn(np.fft.fftn(field) * factors).real


def quickest(courant, cells):
    """Leonard's step is the cubic through the four cells about the departure point."""
    nodes = np.arange(-2, 2) * np.sign(courant)
    weights = np.linalg.solve(np.vander(nodes, increasing=True).T, (-courant) ** np.arange(4))
    return np.exp(2j * np.pi * np.outer(np.fft.fftfreq(cells), nodes)) @ weights


CENTERED4, UPWIND3 = np.array([-1, 7, 7, -1]) / 12, np.array([-1, 5, 2, 0]) / 6
QUICK = np.array([-1, 6, 3, 0]) / 8


@pytest.mark.parametrize(("scheme", "weights"), [("centered4", CENTERED4), ("quick", QUICK)])
def test_a_face_takes_the_published_weights(sea, scheme, weights):
    start, advection = noise(9), {"tracer": scheme, "momentum": scheme}
    settings = sea({"u": 1.0, "v": start, "temperature": start}, advection, euler(0.1))
    for name in ("temperature", "v"):
        expected = amplified(start, 1 + 0.1 * symbol(weights, 9))
        assert last(settings, name)[0, 0] == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(
    ("scheme", "order"), [("centered4", 4), ("quick", 2), pytest.param("forward3", 3, marks=SLOW)]
)
def test_order_in_space(sea, scheme, order):
    """QUICK's face value is of third order, but the difference of two of them is of second."""
    errors = []
    for cells in (32, 64):
        time = (
            euler(0.25, cells) if scheme == "forward3" else euler(0.25, cells) | {"stepper": "rk4"}
        )
        advection = {"tracer": scheme, "momentum": scheme}
        found = last(sea({"u": 1.0, "temperature": wave(cells)}, advection, time))[0, 0]
        errors.append(np.abs(found - np.roll(wave(cells), cells // 4)).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.15)


def overturning(sea, temperature, advection, dt=1e-3):
    """The rate of temperature in two columns, of which the first sinks at 0.2 m/s throughout."""
    levels = len(temperature)
    u = np.zeros((levels, 1, 2))
    u[0, 0], u[-1, 0] = (0.1, -0.1), (-0.1, 0.1)
    start = np.broadcast_to(temperature[:, None, None], u.shape)
    settings = sea({"temperature": start}, advection, euler(dt))
    fields = {"temperature": (("z", "y", "x"), start), "u": (("z", "y", "x_f"), u[..., [0, 1, 0]])}
    xr.Dataset(fields).to_netcdf(settings["initial"]["file"])
    return (last(settings)[:, 0, 0] - temperature) / dt


def rate_of_sinking(temperature, faces):
    """The top and the bottom cell exchange water of their own temperature sideways."""
    return -0.2 * np.diff([temperature[0], *faces, temperature[-1]])


def test_the_vertical_fourth_order_flux_ends_as_that_of_roms(sea):
    """The weights beside the surface and the bottom are those of C4 in ROMS's step3d_t.F."""
    t = noise(6)
    ends = np.array([1 / 2, 7 / 12, -1 / 12])
    faces = [ends @ t[:3], *np.convolve(t, CENTERED4, "valid"), ends @ t[:-4:-1]]
    advection = {"tracer": "upwind3", "tracer_vertical": "centered4", "momentum": "quick"}
    assert overturning(sea, t, advection) == pytest.approx(rate_of_sinking(t, faces), abs=1e-10)


@pytest.mark.parametrize(
    ("stepper", "polynomial"),
    [
        ("rk3_thirds", lambda c, u: 1 + u * (1 + c / 2 * (1 + c / 3))),
        ("rk2", lambda c, u: 1 + c / 2 + (u - c / 2) * (1 + c)),
    ],
    ids=["rk3_thirds", "rk2"],
)
def test_only_the_last_stage_is_upwind_and_it_does_a_whole_steps_damping(sea, stepper, polynomial):
    start = noise(9)
    advection = {"tracer": "upwind3", "momentum": "upwind3", "upwinding": "last_stage"}
    time = euler(0.5) | {"stepper": stepper}
    settings = sea({"u": 1.0, "v": start, "temperature": start}, advection, time)
    factors = polynomial(0.5 * symbol(CENTERED4, 9), 0.5 * symbol(UPWIND3, 9))
    for name in ("temperature", "v"):
        assert last(settings, name)[0, 0] == pytest.approx(amplified(start, factors), abs=1e-13)


@SLOW
@both_grids
@pytest.mark.parametrize(("u", "v"), [(0.9, 0.8), (0.3, -0.95), (-1.0, 1.0)])
def test_forward3_takes_both_directions_steps_in_a_diagonal_flow(sea, staggering, u, v):
    """Neither factor passes 1 in size, so the step is stable however the flow is turned."""
    start, grid = noise(6, 7), {"staggering": staggering}
    found = last(sea({"u": u, "v": v, "temperature": start}, FORWARD, euler(1, 5), grid=grid))
    factors = np.outer(quickest(v, 6), quickest(u, 7))
    assert found[0] == pytest.approx(amplified(start, factors**5), abs=1e-12)


@SLOW
@both_grids
def test_forward3_carries_a_small_eddy_in_the_same_way(sea, staggering):
    """The eddy varies across the diagonal, along which it flows, so it raises no surface."""
    eddy = 1e-7 * (noise(7) - 1.5)[np.subtract.outer(np.arange(7), np.arange(7))]
    grid = {"staggering": staggering}
    history = modesplit.run(sea({"u": 0.8 + eddy, "v": 0.8 + eddy}, FORWARD, euler(1), grid=grid))
    for name in "uv":
        start, end = history[name].values[[0, -1], 0, :7, :7] - 0.8
        assert end == pytest.approx(amplified(start, np.outer(*[quickest(0.8, 7)] * 2)), abs=1e-12)


@SLOW
def test_superbee_under_a_forward_step_takes_the_courant_number(sea):
    """Its step is then exact for a parabola, and monotone in a fast diagonal flow."""
    advection, time = {"tracer": "superbee"}, {"stepper": "ab2", "tracers": "forward"}
    x = np.arange(9.0)
    settings = sea({"u": 0.6, "temperature": x**2}, advection, euler(1) | time)
    # In a parabola the limiter takes the slope across the face, which is Lax and Wendroff's step.
    assert last(settings)[0, 0, 3:-2] == pytest.approx((x[3:-2] - 0.6) ** 2, abs=1e-12)
    box = np.pad(np.ones((3, 3)), 2)
    found = last(sea({"u": 0.9, "v": -0.7, "temperature": box}, advection, euler(1, 4) | time))
    assert -1e-14 < found.min() < 0.8 < found.max() < 1 + 1e-14


@pytest.mark.parametrize(
    ("advection", "sections", "words"),
    [
        ({"tracer": "forward3"}, {}, "advection.tracer: .* time.tracers"),
        ({"tracer_vertical": "forward3"}, {}, "advection.tracer_vertical: .* time.tracers"),
        ({"momentum": "forward3"}, {}, "advection.momentum: .* time.momentum_advection"),
        (
            {"momentum": "forward3"},
            {"physics": {"hydrostatic": False}, "free_surface": {"method": "rigid_lid"}},
            "advection.momentum: .* non-hydrostatic",
        ),
    ],
)
def test_forward3_is_refused_without_a_forward_step(advection, sections, words):
    with pytest.raises(modesplit.InputError, match=words):
        modesplit.run({"advection": advection, "time": {"stepper": "rk3"}, **sections})


@SLOW
def test_forward3_takes_the_vertical_courant_number(sea):
    t = noise(8)
    change = 4 * overturning(sea, t, FORWARD, dt=4)
    assert (t + change)[2:-2] == pytest.approx(amplified(t, quickest(0.8, 8))[2:-2], abs=1e-12)


@SLOW
@both_grids
def test_forward3_keeps_content_and_a_uniform_tracer_over_a_rough_bottom(sea, staggering, tmp_path):
    random = np.random.default_rng(1)
    depth = random.uniform(1.5, 4, (5, 6))
    depth[2, 3] = 0
    xr.Dataset({"depth": (("y", "x"), depth)}).to_netcdf(tmp_path / "bottom.nc")
    u, v = random.uniform(-0.2, 0.2, (2, 4, 5, 6))
    settings = sea(
        {"u": u, "v": v, "temperature": noise(4, 5, 6), "salinity": 35.0},
        FORWARD,
        euler(0.1, 6),
        grid={"staggering": staggering},
        domain={"bathymetry": tmp_path / "bottom.nc", "y_boundary": "wall"},
    )
    history = modesplit.run(settings)
    assert history.status == "ok"
    assert np.nanmax(np.abs(history.salinity - 35)) < 35e-13
    assert np.nanmax(np.abs(history.temperature.diff("time"))) > 1e-2
    assert abs(history.heat_drift) < 1e-13


@SLOW
@both_grids
def test_forward3_does_not_feel_the_edges_of_tiles_or_of_the_periodic_grid(sea, staggering):
    """The grid holds several tiles, and the same rough flow is put in two places on it."""
    rough = dict(zip(("u", "v", "temperature"), noise(3, 3, 40, 50) - 1.5, strict=True))
    results = []
    for shift in ((0, 0), (17, 9)):
        fields = {name: np.roll(values, shift, axis=(1, 2)) for name, values in rough.items()}
        found = last(sea(fields, FORWARD, euler(0.2, 3), grid={"staggering": staggering}))
        results.append(np.roll(found, np.negative(shift), axis=(1, 2)))
    assert results[1] == pytest.approx(results[0], abs=1e-13)
