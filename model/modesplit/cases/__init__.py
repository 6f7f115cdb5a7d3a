"""Named set-ups, each with its exact solution where one exists."""

from modesplit.cases.base import OceanCase
from modesplit.cases.ocean import Ocean

CASES: dict[str, OceanCase] = {case.name: case for case in (Ocean(),)}
