"""The Fourier modes that a run keeps, and this rank's share of them."""

import math

import numpy as np

from modesplit.errors import InputError
from modesplit.models.qg_waves.parameters import parameters_of
from modesplit.parallel import Block, Team
from modesplit.settings import Settings
from modesplit.system.aligned_memory import whole_lines

MODE_AXES = ("y_mode", "x_mode")


def most_waves(cells: int) -> int:
    """The two-thirds rule: no product of two such waves is aliased onto a third (Orszag 1971)."""
    return (cells - 1) // 3


def share_of(count: int, parts: int, place: int) -> slice:
    """One of some nearly equal parts of a range."""
    return slice(count * place // parts, count * (place + 1) // parts)


class ModeBlock(Block):
    """A block that cuts the modes among the same rows and columns of ranks as the cells."""

    def __init__(self, cells: tuple[int, int], team: Team) -> None:
        super().__init__(cells, team=team)
        self.modes = 2 * most_waves(cells[0]) + 1, most_waves(cells[1]) + 1
        if any(ranks > modes for ranks, modes in zip(self.ranks, self.modes, strict=True)):
            raise InputError(
                f"grid.nx, grid.ny: {self.modes[1]} x {self.modes[0]} Fourier modes cannot be cut "
                f"among {self.ranks[1]} x {self.ranks[0]} ranks; use fewer ranks"
            )

    def length(self, axis: str) -> int:
        return self.modes[MODE_AXES.index(axis)] if axis in MODE_AXES else super().length(axis)

    def held(self, axis: str, rank: int | None = None) -> slice:
        if axis not in MODE_AXES:
            return super().held(axis, rank)
        direction = MODE_AXES.index(axis)
        place = divmod(self.team.rank if rank is None else rank, self.ranks[1])[direction]
        return share_of(self.modes[direction], self.ranks[direction], place)


class Modes:
    """Arrays are [y mode, x mode]. Fields are real, so only kx ≥ 0 is kept.

    A row of a state holds one level's complex amplitudes, padded to whole cache lines.
    """

    def __init__(self, settings: Settings, team: Team) -> None:
        grid, domain = settings.grid, settings.domain
        self.block = block = ModeBlock((grid.ny, grid.nx), team)
        self.levels, rows, columns = grid.nz, most_waves(grid.ny), most_waves(grid.nx)
        along_y = 2 * np.pi / domain.ly * np.r_[: rows + 1, -rows:0]
        along_x = 2 * np.pi / domain.lx * np.arange(columns + 1)
        self.largest_y, self.largest_x = float(along_y[rows]), float(along_x[-1])
        self.ky, self.kx = np.meshgrid(
            along_y[block.held("y_mode")], along_x[block.held("x_mode")], indexing="ij"
        )
        self.squared = self.kx**2 + self.ky**2
        self.multiplicity = np.where(self.kx > 0, 2.0, 1.0)
        self.points = whole_lines(2 * self.squared.size)
        lengths = [length for length, most in ((domain.ly, rows), (domain.lx, columns)) if most]
        width = 2 * np.pi / max(lengths, default=domain.lx)
        self.shell_of = np.rint(np.sqrt(self.squared) / width).astype(int)
        corner = np.sqrt(along_x[-1] ** 2 + along_y[rows] ** 2)
        self.shells = width * np.arange(np.rint(corner / width) + 1)

    def spectra(self, rows: np.ndarray) -> np.ndarray:
        """A view of some rows as complex amplitudes, [field, level, y mode, x mode]."""
        amplitudes = rows[:, : 2 * self.squared.size].view(complex)
        return amplitudes.reshape(-1, self.levels, *self.squared.shape)

    def as_row(self, values: np.ndarray, padding: float = 0.0) -> np.ndarray:
        """A real value for each mode, laid out as one row of a state."""
        row = np.full((1, self.points), padding)
        row[0, : 2 * values.size] = np.repeat(values, 2)
        return row


def hyperdiffusion_rate(settings: Settings, squared: np.ndarray | float) -> np.ndarray | float:
    """ν|k|²ⁿ, at some squared wavenumbers."""
    own, grid, domain = parameters_of(settings), settings.grid, settings.domain
    if own.inviscid:
        return 0.0 * squared
    if own.hyperdiffusivity != "auto":
        return own.hyperdiffusivity * squared**own.hyperdiffusion_order
    cutoff = 2 * math.pi * max(most_waves(grid.nx) / domain.lx, most_waves(grid.ny) / domain.ly)
    relative = squared / (cutoff**2 or 1.0)
    return abs(settings.physics.f0) / (2 * math.pi) * relative**own.hyperdiffusion_order
