"""Fixtures for running the cases through the full model."""

import pytest

import modesplit


@pytest.fixture(params=["A", "C"])
def staggering(request):
    return request.param


@pytest.fixture
def run(staggering):
    """Run a case, given by its name and sections, on each grid in turn."""

    def run_case(case, grid=None, **sections):
        grid = {**(grid or {}), "staggering": staggering}
        history = modesplit.run({"case": case, "grid": grid, **sections})
        assert history.attrs["status"] == "ok"
        return history

    return run_case
