"""What the driver, the planner and the comparison ask of an equation set.

A `Problem` describes a run, and needs no compiled code. Its `Model` carries the run out.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from modesplit.interface.equilibrium import Equilibrium
from modesplit.interface.model import Model
from modesplit.io.grids.coordinates import Coordinate
from modesplit.io.variables import Variable
from modesplit.parallel import Block
from modesplit.schemes.counted_work import Operation
from modesplit.settings import Settings

if TYPE_CHECKING:
    from modesplit.statistics.flow import Flow
    from modesplit.statistics.gauges import Gauge
    from modesplit.statistics.harmonics import Constituents

Fields = Mapping[str, np.ndarray]


class Part(NamedTuple):
    """Some of a solution's fields, as a vector whose length is their norm.

    A large vector comes in stretches, which can be read only once. A vector shorter than
    `rounding` counts as zero.
    """

    description: str
    vector: np.ndarray | Iterable[np.ndarray]
    rounding: float


class Problem(ABC):
    """One run's grid, variables, norms and limits."""

    settings: Settings
    axes: Mapping[str, np.ndarray]
    dimensions: Mapping[str, tuple[str, ...]]
    variables: Mapping[str, Variable] = {}  # Those that add to the table, or differ from it.
    compared: tuple[str, ...]
    block: Block = Block()  # This rank's share of the horizontal axes.
    cells: int
    memory_bytes: int  # An upper estimate, without the interpreter's own and the time means.

    @staticmethod
    @abstractmethod
    def keys_without_effect(settings: Settings) -> set[str]:
        """The keys, or whole sections, that these equations ignore under these settings."""

    @staticmethod
    def skip_reason(settings: Settings) -> str | None:
        """Why the settings make no sense for these equations, if they do not."""
        return None

    @staticmethod
    def indivisible_reason(settings: Settings) -> str | None:
        """Why the run cannot be shared among MPI ranks, if it cannot."""
        return f"case: {settings.case} has no grid to cut"

    @staticmethod
    def reference_scheme(settings: Settings) -> dict[str, dict[str, Any]]:
        """The settings, by section, that make a run at least second order throughout."""
        return {"time": {"stepper": "ab3", "stiff": "crank_nicolson"}}

    @property
    def written(self) -> tuple[str, ...]:
        """The fields that each record holds."""
        chosen = self.settings.output.variables
        return tuple(name for name in self.dimensions if chosen is None or name in chosen)

    @property
    def writes_compared(self) -> bool:
        """Whether the records hold all that a comparison needs, unrounded."""
        exact = self.settings.output.precision == "float64"
        return exact and set(self.compared) <= set(self.written)

    @property
    def perturbed_by_default(self) -> tuple[str, ...]:
        """The fields that a perturbation changes unless it names its own."""
        return self.compared

    def coordinates(self) -> Mapping[str, Coordinate]:
        """The true positions of the points, where the axes do not give them."""
        return {}

    def wet(self, name: str) -> np.ndarray:
        """Which of a compared field's own points are free to change."""
        return np.ones([len(self.axes[axis]) for axis in self.dimensions[name]], bool)

    @abstractmethod
    def work_weights(self) -> dict[Operation, float]:
        """The cost of each operation on the whole grid. The plainest move costs 1 a cell."""

    @abstractmethod
    def build(self, threads: int) -> Model:
        """Allocate the run."""

    def flow(self) -> "Flow | None":
        """The points of u and v, if the equations have a velocity to take statistics of."""
        return None

    def gauges(self, model: Any) -> "list[Gauge]":
        """The statistics that only these equations have, for the model that `build` gave."""
        return []

    def areas(self) -> np.ndarray:
        """The area of the water in each of this rank's columns, if the equations have a surface."""
        raise NotImplementedError

    def constituents(self) -> "Constituents | None":
        """What the surface is analysed for, if the run has a tide."""
        return None

    def equilibrium(self) -> Equilibrium | None:
        """The state about which the step is linearised, if the case has one."""
        return None

    @abstractmethod
    def limits(self, dt: float) -> dict[str, str]:
        """What bounds the step, in words. Reads the input files, and refuses bad ones."""

    @abstractmethod
    def has_exact_solution(self) -> bool:
        """Whether the case has a formula that holds under these settings."""

    @abstractmethod
    def exact(self, time: float) -> Fields | None:
        """The compared fields of the exact solution, if there is one."""

    @abstractmethod
    def parts(self, fields: Fields, start: Fields, centred: bool = False) -> dict[str, Part]:
        """The parts that are compared, by measure. `error` falls back on the next if it is zero.

        The fields are on their own points, or all at cell centres if `centred`.
        """

    @abstractmethod
    def grid_noise(self, fields: Fields) -> float:
        """The share of the variance at the two-cell scale."""
