"""Open edges give the serial run's bits on several ranks, and across a restart."""

import pytest
import xarray as xr

import modesplit

OPEN = {
    "x_boundary": "wall",
    "y_boundary": "wall",
    "open_edges": ["west", "east", "south", "north"],
}
TIDE = {"constituents": [{"period": 6000, "amplitude": 0.3}], "ramp": 0}


@pytest.mark.verify
def test_open_edges_give_the_same_bits(run_on, coast, tmp_path):
    channel = {"y_boundary": "wall", "open_edges": ["south", "north"]}
    many = {"substeps": 30}  # The wide halo must be renewed on the way.
    experiments = {
        "c_grid": coast(domain=OPEN, tides=TIDE, free_surface=many),
        "a_grid": coast(grid={"staggering": "A"}, domain=OPEN, tides=TIDE, free_surface=many),
        "periodic": coast(domain=channel, tides=TIDE, boundaries={"method": "clamped"}),
        "unsplit": coast(
            domain=OPEN, tides=TIDE, free_surface={"method": "explicit"}, time={"dt": 20, "end": 80}
        ),
    }
    for grid in "AC":  # Wider than the halos.
        experiments[f"wide_{grid}"] = coast(
            70,
            66,
            grid={"staggering": grid},
            domain=OPEN,
            tides=TIDE,
            physics={"horizontal_viscosity": 0, "horizontal_diffusivity": 0},
            time={"dt": 1000, "end": 3000},
        )
    run_on(4, tmp_path, experiments, stop_after=2)
    assert run_on(4, tmp_path, experiments).count("resumed at") == len(experiments)
    for name, settings in experiments.items():
        shared, serial = (
            xr.load_dataset(tmp_path / f"{name}.nc"),
            modesplit.run(settings, threads=1),
        )
        assert serial.status == "ok", name
        for field in ("eta", "u", "v", "temperature"):
            assert shared[field].values.tobytes() == serial[field].values.tobytes(), (name, field)
        assert abs(shared.volume_drift) < 1e-12, name
