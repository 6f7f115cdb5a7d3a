"""Runge-Kutta steppers. Each stage is one move from the current level."""

from functools import partial
from typing import Any

import numpy as np

from modesplit.schemes.base_stepper import Stepper
from modesplit.schemes.choices import Choices
from modesplit.schemes.definitions import StepperDefinition
from modesplit.schemes.equations import Equations, Move, make
from modesplit.schemes.levels import TimeLevel

# A Butcher tableau: each row's weights give the next stage, and the last row's the new level.
Tableau = tuple[tuple[float, ...], ...]

EULER: Tableau = ((1,),)
MIDPOINT: Tableau = ((1 / 2,), (0, 1))
HEUN: Tableau = ((1,), (1 / 2, 1 / 2))
SHU_OSHER: Tableau = ((1,), (1 / 4, 1 / 4), (1 / 6, 1 / 6, 2 / 3))
THIRDS: Tableau = ((1 / 3,), (0, 1 / 2), (0, 0, 1))
CLASSICAL: Tableau = ((1 / 2,), (0, 1 / 2), (0, 0, 1), (1 / 6, 1 / 3, 1 / 3, 1 / 6))


class Stages:
    """One step of a tableau. Afterwards `tendencies[0]` is the tendency at its start."""

    def __init__(
        self,
        equations: Equations,
        tableau: Tableau,
        keep_first: bool = False,
        staggered: bool = False,
        starting: bool = False,
        shuman_weight: float = 0.0,
    ) -> None:
        self._starting, self._shuman_weight = starting, shuman_weight
        self._equations, self._tableau, self._staggered = equations, tableau, staggered
        reused = [
            any(row[stage] for row in tableau[stage + 1 :]) or (keep_first and stage == 0)
            for stage in range(len(tableau))
        ]
        self.tendencies = [equations.new_tendency(lasting) for lasting in reused]

    def take(
        self,
        start: TimeLevel,
        dt: float,
        result: TimeLevel,
        spare: TimeLevel,
        source: np.ndarray | None = None,
    ) -> None:
        """Fill `result`. The stages take turns between it and `spare`.

        Given `source` rates, every stage uses them in place of its own.
        """
        stage = start
        for number, row in enumerate(self._tableau):
            last = len(self._tableau) - 1 - number
            fraction, target = sum(row) if last else 1.0, spare if last % 2 else result
            *earlier, (weight, tendency) = [
                (entry / fraction, tendency)
                for entry, tendency in zip(row, self.tendencies, strict=False)
                if entry
            ]
            move = Move(start, fraction * dt, dt, stage, stage, tendency, target, weight, earlier)
            move.source, move.now, move.starting = source, start, self._starting
            move.opens, move.closes = number == 0, not last
            move.staggered = [(1.0, target)] if self._staggered and not last else ()
            if self._shuman_weight and not last:
                move.average_flow(self._shuman_weight)
            make(self._equations, move)
            stage = target


class RungeKutta(Stepper):
    """A one-step scheme, which remembers nothing.

    Staggered, its last stage moves density with the new velocity. That makes Euler
    forward-backward, and keeps Heun's second order, since its last stage lies at the new time.
    """

    def __init__(
        self,
        equations: Equations,
        start: TimeLevel,
        time: Choices,
        tableau: Tableau,
        shuman_weight: float = 0.0,
    ) -> None:
        super().__init__(equations, start, time)
        weight = shuman_weight if time.shuman else 0.0
        self._stages = Stages(equations, tableau, staggered=time.staggered, shuman_weight=weight)
        self._next, self._spare = equations.new_state(), equations.new_state()

    def step(self, dt: float) -> None:
        self._stages.take(self.state, dt, self._next, self._spare)
        self.state, self._next = self._next, self.state


def starter(equations: Equations, time: Choices, order: int, keep_first: bool = False) -> Stages:
    """The first steps of a multistep scheme of some order."""
    tableau = EULER if time.startup == "euler" else SHU_OSHER if order > 2 else MIDPOINT
    return Stages(equations, tableau, keep_first, starting=True)


def from_tableau(tableau: Tableau, shuman_weight: float = 0.0, **facts: Any) -> StepperDefinition:
    """The definition of a Runge-Kutta stepper, with the facts that all of them share."""
    return StepperDefinition(
        build=partial(RungeKutta, tableau=tableau, shuman_weight=shuman_weight),
        evaluations=len(tableau),
        copies=len(tableau) + 2,
        takes_unequal_steps=True,
        has_adjoint=True,
        is_runge_kutta=True,
        shuman_weight=shuman_weight,
        **facts,
    )


FORWARD_EULER = from_tableau(
    EULER,
    name="euler",
    title="forward Euler",
    other_names=("forward Euler",),
    order=1,
    can_be_staggered=True,
)
RK2 = from_tableau(
    HEUN,
    name="rk2",
    title="second-order Runge-Kutta (RK2)",
    other_names=("Runge-Kutta 2",),
    order=2,
    can_be_staggered=True,
)
RK3 = from_tableau(
    SHU_OSHER,
    name="rk3",
    title="third-order Runge-Kutta (RK3)",
    other_names=("Runge-Kutta 3",),
    order=3,
)
RK3_THIRDS = from_tableau(
    THIRDS,
    name="rk3_thirds",
    title="Runge-Kutta in stages of a third, a half and the whole of the step",
    other_names=("Wicker-Skamarock",),
    order=2,  # It is third order on linear problems only (Wicker and Skamarock 2002).
    shuman_weight=1 / 6,
)
RK4 = from_tableau(
    CLASSICAL,
    name="rk4",
    title="fourth-order Runge-Kutta (RK4)",
    other_names=("Runge-Kutta 4",),
    order=4,
)
