"""Small versions of the studies that `make verify` runs, held to the same thresholds."""

import json
from pathlib import Path

import numpy as np
import pytest

import modesplit
from modesplit.configuration.experiment import load
from verification import studies
from verification.definitions import Finding, configure, require_finished
from verification.steady_gyre import steady_stream_function
from verification.table import write_table

_EXPLICIT = {"free_surface.method": "explicit"}
SMALL = (
    studies.Adjustment((1, 2)),
    studies.InertialOscillation(("leapfrog", "ra", "raw", "raw_half")),
    studies.InertiaGravityWave((200, 100)),
    studies.InertiaGravityWave((200, 100), _EXPLICIT),
    studies.InternalWave((1200, 600, 300)),
    studies.InternalWave((1200, 600, 300), {"physics.linear": False}),
    # The wave is steep, so that an error in a nonlinear term would spoil the order.
    studies.Manufactured((400, 200), {"parameters": {"amplitude": 100, "speed": 20}}),
    studies.KelvinWave((200, 100)),
    studies.RossbyWave(rows=32, days=3),
    studies.MunkGyre(
        {
            "grid": {"nx": 40, "ny": 40},
            "physics.horizontal_viscosity": 4e4,
            "time": {"dt": 1200, "end": "25 days"},
        }
    ),
    studies.LockExchange(
        (100, 10),
        {
            "grid": {"nx": 64, "nz": 10},
            "domain.lx": "16 km",
            "parameters.gate": "8 km",
            "time.end": "4 h",
        },
    ),
    studies.Overflow(
        (1000, 100, 10), {"grid": {"nx": 50, "nz": 15}, "time": {"dt": 60, "end": "8 h"}}
    ),
    studies.BaroclinicChannel((10,), {"grid.nz": 5}),
    studies.Seamount(
        ("full_cells", "partial_cells", "sigma"),
        {"grid.nx": 24, "grid.ny": 24, "domain": {"lx": 153.6e3, "ly": 153.6e3}, "time.end": "6 h"},
    ),
)


def missed(study, staggering):
    runs = study.settings(staggering)
    histories = {label: modesplit.run(settings) for label, settings in runs.items()}
    require_finished(histories)
    return [finding for finding in study.measure(histories) if not finding.met]


@pytest.mark.parametrize("study", SMALL, ids=lambda study: study.case)
def test_thresholds_are_met(study, staggering):
    misses = missed(study, staggering)
    if study.case == "munk_gyre":  # Its corners are the one known miss that a small study reaches.
        misses = [finding for finding in misses if not finding.accepted]
    assert misses == []


@pytest.mark.verify
def test_the_unsplit_surface_is_second_order_at_full_size(staggering):
    assert missed(studies.InertiaGravityWave(changes=_EXPLICIT), staggering) == []


@pytest.mark.parametrize("case", studies.STUDIES)
def test_each_case_has_an_experiment(case):
    assert load(Path(__file__).parents[2] / "configs" / f"{case}.yaml").case == case


def test_a_linear_channel_makes_no_eddies():
    changes = {"grid.nx": 18, "grid.nz": 5, "physics.linear": True, "physics.bottom_drag": 0}
    changes["advection.tracer"] = "centered2"
    with pytest.warns(UserWarning, match="no effect"):
        (finding,) = missed(studies.BaroclinicChannel((10,), changes), "C")
    assert finding.quantity.startswith("Eddies")


@pytest.mark.parametrize(("slip", "derivative"), [("free", 2), ("no_slip", 1)])
def test_steady_gyre_against_a_closed_form(slip, derivative):
    """Far from the zonal walls, ψ = X(x) sin(πy/L), where X is a sum of exponentials."""
    length, width, viscosity, beta = 5e5, 4e6, 2700, 1e-10
    settings = configure("munk_gyre", {"physics.slip": slip, "domain": {"lx": length, "ly": width}})
    solved = steady_stream_function(settings, 200, 80)[40]

    across = np.pi / width
    rates = np.roots([1, 0, -2 * across**2, -beta / viscosity, across**4])
    uniform = 0.1 / 1000 / (viscosity * across**3)

    def terms(x):
        return np.exp(rates * (np.asarray(x)[..., None] - length * (rates.real > 0)))

    walls = terms([0, length])
    conditions = np.vstack([walls, walls * (rates * length) ** derivative])
    weights = np.linalg.solve(conditions, [-uniform, -uniform, 0, 0])
    exact = uniform + (terms(solved.x_f.values) @ weights).real
    np.testing.assert_allclose(solved, exact, atol=0.005 * exact.max())


def test_table_is_replaced_and_misses_are_named(tmp_path):
    page, findings = tmp_path / "page.md", tmp_path / "wave.json"
    header = "| Case | Quantity | Threshold | A | C |\n|---|---|---|---|---|\n"
    page.write_text(f"Before\n{header}| old |\n\nAfter\n", "utf-8")
    found = {"A": [Finding("Order", np.nan, least=1.8)], "C": [Finding("Order", 2.0, least=1.8)]}
    findings.write_text(json.dumps(found), "utf-8")
    (miss,) = write_table({"wave": findings}, page)
    assert miss.startswith("wave on A: Order")
    row = "| `wave` | Order | ≥ 1.8 | **nan, missed** | 2 |\n"
    assert page.read_text("utf-8") == f"Before\n{header}{row}\nAfter\n"


@pytest.mark.parametrize(
    "study",
    [
        studies.ShortInternalWave((2,), {"grid": {"nx": 32, "nz": 16}}),
        studies.TaylorGreen((8, 16)),
        studies.Convection((640, 680), {"grid": {"nx": 24, "nz": 12}, "time.dt": 1}),
        pytest.param(studies.Billows(), marks=pytest.mark.verify),
    ],
    ids=lambda study: study.case,
)
def test_thresholds_are_met_under_a_lid(study):
    assert missed(study, "C") == []
