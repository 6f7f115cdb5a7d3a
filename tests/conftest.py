"""Settings shared by all tests."""

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_thread_unless_asked():
    """The tests fill the cores already, and threads that share a core stall."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("modesplit.simulation.available_cores", lambda: 1)
        yield
