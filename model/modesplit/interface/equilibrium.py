"""What the analysis asks of an equation set: a steady state, and the physics of small waves."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from modesplit.interface.model import Model
from modesplit.settings import Settings

Cells = tuple[int, int]  # Along y, and along x.


class Wave(NamedTuple):
    """A solution exp(ikx − iωt − λt) of the continuous equations, at each of some wavenumbers."""

    frequency: np.ndarray
    group_velocity: np.ndarray
    decay_rate: np.ndarray


class Equilibrium(ABC):
    """A resting or uniformly moving state. The models that it builds start from it.

    They take their schemes from the settings that they are given.
    """

    cells: Cells
    spacing: tuple[float, float]
    compared: tuple[str, ...]
    uniform: bool  # Whether the grid is periodic and every column alike, as on a patch.
    linear: bool  # Whether the step is linear already.
    velocity: tuple[float, float] = (0.0, 0.0)  # Of the uniform flow, along y and along x.
    reach: float = 0.0  # The cells along x across which a pressure is felt at once.

    @property
    def moving(self) -> bool:
        """Whether the state has a flow."""
        return any(self.velocity)

    @abstractmethod
    def whole(self, schemes: Settings) -> Model:
        """The run's own grid."""

    @abstractmethod
    def patch(self, schemes: Settings, cells: Cells) -> Model:
        """A periodic grid whose columns are all like the one that allows the shortest step."""

    @abstractmethod
    def waves(self, wavenumbers: np.ndarray) -> dict[str, Wave]:
        """The patch's exact waves along x that are worth a name, from the highest frequency."""

    @abstractmethod
    def process(self, rate: complex, angles: np.ndarray) -> str:
        """Words for a patch's mode exp(rate × t), whose phase turns by `angles` a cell in y, x."""
