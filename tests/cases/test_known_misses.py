"""A known miss passes only as far as its explanation reaches."""

import json
import math

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import quad
from scipy.optimize import brentq

from verification import studies
from verification.definitions import Finding, configure
from verification.studies import gravity_currents
from verification.studies.munk_gyre import corner_error
from verification.studies.qg_nonlinear import order_of_drift
from verification.studies.seamount import trapezoidal_false_flow
from verification.table import write_table


@pytest.fixture
def failures(tmp_path):
    """The lines on which `make verify` would fail, given one finding."""

    def of(finding):
        page, findings = tmp_path / "page.md", tmp_path / "case.json"
        page.write_text("| Case | Quantity | Threshold | A | C |\n|---|---|---|---|---|\n", "utf-8")
        findings.write_text(json.dumps({"A": [finding]}, default=float), "utf-8")
        return write_table({"case": findings}, page)

    return of


@pytest.mark.parametrize(
    ("value", "bound", "fails"),
    [
        *[(value, 0.5, False) for value in (0.5, 0.7, 1.5)],
        *[(value, 0.5, True) for value in (0.49, 2.01, math.nan, -math.inf)],
        *[(value, 3, False) for value in (1.5, 2.5, 3)],
        *[(value, 3, True) for value in (0.99, 3.01)],
        *[(0.7, bound, True) for bound in (None, math.nan, -math.inf)],
    ],
)
def test_a_bound_widens_the_range_on_its_own_side_alone(failures, value, bound, fails):
    assert len(failures(Finding("Ratio", value, 1, 2, bound))) == fails


def test_a_failure_names_the_bound(failures):
    (line,) = failures(Finding("Ratio", 0.4, least=1, bound=0.5))
    assert line.endswith("≥ 1; the known miss explains values only as far as 0.5")


def test_a_finding_without_a_threshold_is_refused(failures):
    with pytest.raises(ValueError, match="could never fail"):
        failures(Finding("Ratio", 1.0))


@pytest.mark.parametrize(
    ("staggering", "last_ratio", "fails"),
    [("A", 0.98, False), ("A", 0.96, True), ("C", 0.98, True)],
)
def test_the_overflow_may_reverse_by_a_tenth_of_the_gain_before(
    failures, monkeypatch, staggering, last_ratio, fails
):
    """Removing 90 m²/s gained 30%, so removing 9 more can account for 3%."""
    monkeypatch.setattr(gravity_currents, "reference_energy", lambda history, record: record)
    study, rises = studies.Overflow(), (0.5, 1.0, 1.3, 1.3 * last_ratio)
    histories = {
        label: xr.Dataset(
            {"reference_potential_energy": ("time", [0, rise])},
            attrs={"settings": settings.model_dump_json()},
        )
        for (label, settings), rise in zip(study.settings(staggering).items(), rises, strict=True)
    }
    (finding,) = (each for each in study.measure(histories) if each.quantity.endswith("= 10, 1"))
    assert len(failures(finding)) == fails


def drifts_of(*orders):
    return 2.0 ** -np.cumsum([0, *orders])


def test_the_bound_on_rk4_is_that_of_a_fifth_order_term_that_just_meets_the_threshold():
    def order(step, factor):
        return math.log2(16 * (1 - factor * step) / (1 - factor * step / 2))

    factor = brentq(lambda factor: order(600, factor) - 3.8, 0, 1 / 1200, xtol=1e-16)
    bound = order_of_drift("energy", "RK4", drifts_of(3.7, 3.9)).bound
    assert bound == pytest.approx(order(1200, factor))


@pytest.mark.parametrize(
    ("invariant", "orders", "fails"),
    [
        ("energy", (3.6, 3.85), False),
        ("energy", (3.45, 3.85), True),
        ("energy", (3.7, 3.7), True),
        ("energy", (3.85, 3.7), True),
        ("energy", (3.7,), True),
        ("enstrophy", (3.6, 3.85), True),
    ],
)
def test_rk4_may_miss_only_while_it_nears_its_order(failures, invariant, orders, fails):
    assert len(failures(order_of_drift(invariant, "RK4", drifts_of(*orders)))) == fails


def test_the_gyres_corners_are_bounded_on_the_a_grid_with_free_slip_alone():
    bounds = {
        (staggering, slip): corner_error(settings)
        for staggering in "AC"
        for slip, settings in studies.MunkGyre().settings(staggering).items()
    }
    assert bounds.pop(("A", "free")) == pytest.approx(100 * (10 / 30) ** 2)
    assert set(bounds.values()) == {None}


def test_the_seamounts_bound_is_the_trapezoidal_rules_error_at_the_summit():
    def buoyancy(z):
        return 9.81 * 3 / 1028 * math.exp(z / 500)

    lower, upper = -500 - 5000 / 64, -500 + 5000 / 64
    error = (buoyancy(lower) + buoyancy(upper)) / 2 * (upper - lower)
    error -= quad(buoyancy, lower, upper)[0]
    bound = trapezoidal_false_flow(
        configure("seamount", {"physics.pressure_gradient": "trapezoidal"})
    )
    assert bound == pytest.approx(100 * 2 * error / 6400 / 1e-4, rel=0.01)
    assert trapezoidal_false_flow(configure("seamount", {})) is None


@pytest.mark.parametrize("name", ["partial_cells_trapezoidal", "sigma_trapezoidal"])
@pytest.mark.parametrize(("share", "fails"), [(0.99, False), (1.01, True)])
def test_a_false_flow_past_the_truncation_error_fails(failures, name, share, fails):
    study = studies.Seamount((name,))
    settings = study.settings("A")[name]
    flow = np.full((1, 1, 1, 1), share * trapezoidal_false_flow(settings) / 100)
    axes = ("time", "z", "y", "x")
    history = xr.Dataset(
        {"u": (axes, flow), "v": (axes, 0 * flow)},
        {axis: [0.0] for axis in axes},
        {"settings": settings.model_dump_json()},
    )
    (finding,) = study.measure({name: history})
    assert len(failures(finding)) == fails
