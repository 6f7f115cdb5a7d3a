"""What the driver asks of an equation set while it carries out a run."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from modesplit.interface.tracer_range import Excursion
from modesplit.parallel import Piece
from modesplit.parallel.places import Place

if TYPE_CHECKING:
    from modesplit.schemes.equations import Equations


class Health(NamedTuple):
    """A cheap amplitude of the state, and why the run must stop, if it must.

    `place` is where the `cause` shows. In a state that is `wrecked`, as by values that are not
    finite, that may be far from where the trouble began.
    """

    amplitude: float
    cause: str = ""
    place: Place | None = None
    wrecked: bool = False

    @property
    def problem(self) -> str:
        """The cause with its place."""
        return f"{self.cause} at {self.place}" if self.place and self.place.indices else self.cause


class Model(ABC):
    """The equations of one run, and what is measured of their states.

    If some fields take a longer step than the others, the steps repeat only after a `cycle` of
    several.
    """

    equations: "Equations"
    cycle: int = 1

    @abstractmethod
    def start(self) -> Any:
        """The state at time zero."""

    @abstractmethod
    def inspect(self, state: Any) -> Health:
        """Look for a blow-up. Called every few steps, and before every record."""

    def looks_sound(self, state: Any) -> bool:
        """A very cheap check after every step. False asks for `inspect` at once."""
        return False

    @abstractmethod
    def locate_growth(self, earlier: Any, later: Any) -> Place:
        """The field and the point that changed most between two finite states."""

    def excursions(self, state: Any) -> Iterable[Excursion]:
        """The tracers of a finite state that lie far outside their range."""
        return ()

    def locate_extreme(self, state: Any, name: str, lowest: bool) -> Place:
        """Where a tracer that has an excursion is lowest or highest."""
        raise NotImplementedError

    @abstractmethod
    def amplitude(self, state: Any) -> float:
        """A size of the state that stays constant under undamped waves."""

    def up_to_date(self, state: Any) -> Any:
        """The newest state as it is to be reported, with no field left behind in its longer step.

        The run goes on from `state`, which is not changed.
        """
        return state

    @abstractmethod
    def field(self, state: Any, name: str) -> np.ndarray:
        """A copy of one field, on its own points."""

    @abstractmethod
    def series(self, state: Any) -> dict[str, float]:
        """The global diagnostics of a record."""

    @abstractmethod
    def crossing_rate(self, state: Any) -> float:
        """The Courant number per second of step."""

    @abstractmethod
    def limiting_rate(self, state: Any) -> float:
        """What an adaptive step obeys: dt = target Courant number / this.

        It adds up advection, waves and diffusion, as far as they are stepped explicitly.
        """

    @abstractmethod
    def add_to_field(self, state: Any, name: str, increment: np.ndarray) -> None:
        """Change one of the compared fields, on its own points, and all that follows from it."""

    def after_step(self, levels: Sequence[Any]) -> None:  # noqa: B027
        """A chance to adjust the stepper's time levels, the newest first."""

    @abstractmethod
    def own_points(self) -> np.ndarray:
        """Where the grid's points lie in the rows of a state or a tendency, as [y, x, n].

        n counts the unknowns that a row holds for one point.
        """

    def complete(self, part: Any) -> None:  # noqa: B027
        """Derive the rest of a state or a tendency whose own points have been changed."""

    def piece(self, rows: np.ndarray) -> Piece:
        """A view of what a checkpoint keeps of a state's, a tendency's or the sources' rows."""
        return Piece(rows)

    def memory(self) -> dict[str, np.ndarray]:
        """Live arrays outside the states that a restart must fill again."""
        return {}

    @abstractmethod
    def measures(
        self, first: Mapping[str, float], last: Mapping[str, float], dt: float
    ) -> dict[str, float]:
        """The equation set's own measures, from the first and last series and the step."""
