"""The edges through which surface waves and the depth-mean flow meet the sea outside."""

from modesplit.models.ocean.processes.base import Effect, Process, Treatment
from modesplit.settings import Settings


class OpenEdges(Process):
    """`boundaries/edge_flow.py` has the conditions, which never limit the step."""

    name = "open edges"
    example = {"domain.x_boundary": "wall", "domain.open_edges": ("west",)}
    acts_on = ("momentum",)
    treatment = Treatment.SURFACE
    effect = Effect.NONE
    local = True

    def is_set(self, settings: Settings) -> bool:
        return bool(settings.domain.open_edges)

    def coefficient(self, settings: Settings) -> float:
        return float(self.is_on(settings))

    def switched_off(self, settings: Settings) -> Settings:
        return settings.changed(domain={"open_edges": ()})

    def skip_reason(self, settings: Settings) -> str | None:
        edges, grid = set(settings.domain.open_edges), settings.grid
        if settings.free_surface.is_rigid:
            return (
                "domain.open_edges: the conditions at an open edge need surface waves, which a "
                "rigid lid removes; choose another free_surface.method"
            )
        surface = settings.free_surface
        iterates = surface.method == "semi_implicit" and surface.solver == "conjugate_gradient"
        if iterates and grid.staggering == "A":
            return (
                "free_surface.solver: on the A grid, domain.open_edges makes the surface's matrix "
                "unsymmetric; choose auto or factorisation"
            )
        if not settings.physics.hydrostatic:
            return (
                "domain.open_edges: the non-hydrostatic pressure has no condition at an open edge; "
                "set physics.hydrostatic to true"
            )
        for cells, pair in ((grid.nx, {"west", "east"}), (grid.ny, {"south", "north"})):
            if cells == 1 and pair <= edges:
                return "domain.open_edges: two opposite open edges need two cells between them"
        return None


PROCESS = OpenEdges()
