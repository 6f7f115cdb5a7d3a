"""The fixtures of other folders that these tests share."""

from tests.ocean.conftest import rough, staggering, write
from tests.ranks.conftest import coast, run_on, start

__all__ = ["coast", "rough", "run_on", "staggering", "start", "write"]
