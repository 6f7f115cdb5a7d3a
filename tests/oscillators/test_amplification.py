"""Each scheme's limit, damping, phase and order on y′ = iωy, against its amplification matrix."""

from typing import NamedTuple

import numpy as np
import pytest

from modesplit.models.oscillators.oscillation import Oscillation


class Row(NamedTuple):
    """The largest stable p = ωΔt; then |A|, the phase ratio and the second mode at p = 0.2."""

    scheme: dict
    limit: float | None
    modulus: float
    phase: float
    second: float | None
    order: int


TABLE = {
    "euler": Row({"stepper": "euler"}, None, 1.01980390, 0.986978, None, 1),
    "leapfrog": Row({}, 1, 1, 1.006790, 1, 2),
    "ra": Row({"filter": "ra", "gamma": 0.1}, 0.9045, 0.99774711, 1.009094, 0.8028, 1),
    "raw": Row({"filter": "raw", "alpha": 0.53}, 0.4371, 0.99988947, 1.008013, 0.8004, 1),
    "raw_half": Row({"filter": "raw", "alpha": 0.5}, None, 1.00002586, 1.007936, 0.8002, 2),
    "hora": Row({"filter": "hora", "beta": 0.4}, 0.691, 0.99951759, 1.000420, 0.4482, 3),
    "ab2": Row({"stepper": "ab2", "chi": 0}, None, 1.00043395, 1.017083, 0.1000, 2),
    "quasi_ab2": Row({"stepper": "ab2", "chi": 1 / 8}, 0.5333, 0.99522377, 1.022024, 0.1256, 1),
    "ab3": Row({"stepper": "ab3"}, 0.7236, 0.99941289, 1.000612, 0.3630, 3),
    "lf_am3": Row({"stepper": "lf_am3"}, 1.5874, 0.99985443, 1.000202, 0.0667, 3),
    "rk2": Row({"stepper": "rk2"}, None, 1.00019998, 1.006586, None, 2),
    "rk3": Row({"stepper": "rk3"}, 1.7320, 0.99993422, 1.000053, None, 3),
    "rk3_thirds": Row({"stepper": "rk3_thirds"}, 1.7320, 0.99993422, 1.000053, None, 3),
    "rk4": Row({"stepper": "rk4"}, 2.8284, 0.99999956, 0.999987, None, 4),
}
ROWS = pytest.mark.parametrize("row", TABLE.values(), ids=TABLE)


@pytest.fixture
def roots(stepper_for):
    """The eigenvalues of one step, as a map of all that the started stepper remembers."""

    def find(scheme, p, damping=0.0):
        stepper = stepper_for(Oscillation(frequency=p, damping=damping), **scheme)
        for _ in range(4):
            stepper.step(1.0)
        columns = []
        for unit in np.eye(len(stepper.levels()) + len(stepper.history)):
            for part, value in zip([*stepper.levels(), *stepper.history], unit, strict=True):
                part.values[0] = value, 0.0
            stepper.step(1.0)
            parts = [*stepper.levels(), *stepper.history]
            columns.append([complex(*part.values[0]) for part in parts])
        return np.linalg.eigvals(columns)

    return find


@ROWS
def test_modes_at_a_fifth_of_a_radian(roots, row):
    physical, *others = sorted(roots(row.scheme, 0.2), key=lambda root: abs(root - np.exp(0.2j)))
    assert abs(physical) == pytest.approx(row.modulus, abs=1e-8)
    assert np.angle(physical) / 0.2 == pytest.approx(row.phase, abs=1e-6)
    assert max(map(abs, others), default=None) == pytest.approx(row.second, abs=1e-4)


@ROWS
def test_largest_stable_step(roots, row):
    def grows(p):
        return np.abs(roots(row.scheme, p)).max() > 1 + 1e-11

    if row.limit is None:
        assert all(grows(p) for p in (0.02, 0.1, 0.5, 1, 2))
    else:
        last_digit = 1e-3 if row is TABLE["hora"] else 1e-4
        assert not any(grows(p) for p in np.linspace(0.02, row.limit - last_digit, 12))
        assert grows(row.limit + last_digit)


@ROWS
def test_order_on_the_oscillation_equation(order_of, row):
    # RAW's first-order term has so small a constant that it leads only below p = 0.01.
    count = 2000 if row is TABLE["raw"] else 100
    assert order_of(Oscillation(), 2.0, count, **row.scheme) == pytest.approx(row.order, abs=0.06)


def test_quasi_ab2_becomes_euler(roots):
    assert max(roots({"stepper": "ab2", "chi": -0.5}, 0.3), key=abs) == pytest.approx(1 + 0.3j)


@pytest.mark.parametrize(("damping", "stable"), [(0.99, True), (1.01, False)])
def test_leapfrog_lags_explicit_damping(roots, damping, stable):
    squares = roots({"stiff": "explicit"}, 0.0, damping) ** 2
    assert squares == pytest.approx([1 - 2 * damping] * 2)
    assert (np.abs(squares).max() < 1) == stable
