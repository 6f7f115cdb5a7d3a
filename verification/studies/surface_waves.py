"""Surface waves converge to their exact solutions as the cells and the step shrink together."""

from dataclasses import dataclass, field
from typing import ClassVar

from matplotlib.figure import SubFigure

from modesplit.runs.comparison import distances
from verification.definitions import Changes, Finding, Histories, Study, configure
from verification.drawing import KILOMETRE, draw_contours, draw_convergence, draw_field
from verification.measures import SECOND_ORDER, exact_field, least_order


@dataclass
class SurfaceWave(Study):
    """Unfiltered leapfrog, which is second order throughout."""

    seconds_per_km: ClassVar[float] = 3.0
    figure_height = 2.4
    spacings_km: tuple[int, ...] = (200, 100, 50, 25)
    changes: Changes = field(default_factory=dict)

    def runs(self) -> dict[str, Changes]:
        domain = configure(self.case, {}).domain
        return {
            f"{spacing}km": {
                "grid.nx": domain.lx / (spacing * KILOMETRE),
                "grid.ny": domain.ly / (spacing * KILOMETRE),
                "time.dt": self.seconds_per_km * spacing,
                "time.filter": "none",
                **self.changes,
            }
            for spacing in self.spacings_km
        }

    def measure(self, histories: Histories) -> list[Finding]:
        order = least_order(_errors(histories))
        return [Finding("Lowest order of η and the flow", order, least=SECOND_ORDER)]

    def draw(self, figure: SubFigure, histories: Histories) -> None:
        left, right = figure.subplots(1, 2, width_ratios=(4, 3))
        finest = histories[f"{self.spacings_km[-1]}km"]
        draw_field(left, finest.eta.isel(time=-1), "η (m); lines: exact")
        draw_contours(left, exact_field(finest, "eta"), levels=4)
        draw_convergence(right, self.spacings_km, _errors(histories), "Δx (km)")


class InertiaGravityWave(SurfaceWave):
    case = "inertia_gravity_wave"


class Manufactured(SurfaceWave):
    case = "manufactured"
    seconds_per_km = 1.5


class KelvinWave(SurfaceWave):
    case = "kelvin_wave"


def _errors(histories: Histories) -> list[float]:
    return [distances(history, None)["barotropic_error"].value for history in histories.values()]
