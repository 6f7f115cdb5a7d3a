"""The weights of an ocean run's counted work, from timings that docs/cost.md describes."""

from modesplit.models.ocean.free_surface.substeppers import SUBSTEPPERS
from modesplit.models.ocean.processes import turbulence
from modesplit.models.ocean.processes.motion.advection import (
    displacing,
    momentum_cost,
    still,
    tracer_cost,
)
from modesplit.models.ocean.processes.registry import processes_on
from modesplit.schemes.counted_work import Operation
from modesplit.settings import Settings

_PER_FIELD_AND_CELL: dict[Operation, float] = {"term": 0.04, "level": 0.025}
_STIFF_PER_CELL = 0.12
_CLOSURE_PER_CELL = {"constant": 0.0, "richardson": 0.25, "k_epsilon": 1.0}
_SOLVES_PER_COLUMN: dict[Operation, float] = {"transform": 5.5, "solve": 9, "iteration": 1.2}
_PRESSURE_PER_CELL: dict[Operation, float] = {"pressure": 1.1, "pressure_iteration": 1.6}
# What the step of w and the projection add to a linear move.
_PROJECTION = 0.7
_SINGLE_PRECISION = 0.55


def work_weights(settings: Settings, tracers: int) -> dict[Operation, float]:
    """A linear move of u, v and temperature costs 1 a cell. Solves are in double precision."""
    fields, grid = 2 + tracers, settings.grid
    move = fields / 3 + _PROJECTION * (not settings.physics.hydrostatic)
    move += sum(process.cost(settings, tracers) for process in processes_on(settings))
    per_column: dict[Operation, float] = {
        "move": grid.nz * move,
        "forward_rate": grid.nz * _PER_FIELD_AND_CELL["term"],
        "last_advection": grid.nz * momentum_cost(settings),
        "closure": grid.nz * _CLOSURE_PER_CELL[turbulence.CLOSURE.value(settings)],
        "stiff": grid.nz * _STIFF_PER_CELL,
        "tracer_predictor": grid.nz * tracers * (1 / 3 + tracer_cost(settings)),
        # A move that leaves out the tracers counts -1 of these.
        "tracer_move": grid.nz * _share_of_tracers(settings, tracers),
        "tracer_mixing": grid.nz * _share_of_tracers(still(settings), tracers),
        "displacement": grid.nz * _share_of_tracers(displacing(settings), 1),
        "field": grid.nz * _PER_FIELD_AND_CELL["level"],
        "substep": SUBSTEPPERS[settings.free_surface.substepper].stage_cost,
        **{name: grid.nz * fields * weight for name, weight in _PER_FIELD_AND_CELL.items()},
    }
    if settings.time.tracers != "stepper":  # Only the velocity sums earlier tendencies.
        per_column["term"] *= 2 / fields
    scale = _SINGLE_PRECISION if settings.precision == "float32" else 1.0
    per_column = {name: scale * weight for name, weight in per_column.items()} | _SOLVES_PER_COLUMN
    per_column |= {name: grid.nz * weight for name, weight in _PRESSURE_PER_CELL.items()}
    return {name: grid.nx * grid.ny * weight for name, weight in per_column.items()}


def _share_of_tracers(settings: Settings, tracers: int) -> float:
    """What the tracers add to a move in one cell."""
    processes = processes_on(settings)
    added = (own.cost(settings, tracers) - own.cost(settings, 0) for own in processes)
    return tracers / 3 + sum(added)
