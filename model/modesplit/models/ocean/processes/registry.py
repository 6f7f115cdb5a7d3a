"""The list of the ocean's processes, and what follows from the whole list."""

from collections.abc import Collection, Iterable
from importlib import import_module

from modesplit.models.ocean.processes.base import Equation, Process, Treatment
from modesplit.settings import Settings
from modesplit.settings.extension import add_keys

# Each of these modules has a PROCESS. Their terms are summed, and their keys listed, in this order.
_MODULES = (
    "motion.rotation",
    "motion.internal_waves",
    "motion.surface_waves",
    "motion.advection",
    "motion.implicit_advection",
    "friction.laplacian_viscosity",
    "friction.smagorinsky_viscosity",
    "friction.biharmonic_viscosity",
    "friction.vertical_viscosity",
    "diffusion.horizontal_diffusion",
    "diffusion.vertical_diffusion",
    "diffusion.level_diffusion",
    "diffusion.convection",
    "turbulence",
    "friction.quadratic_drag",
    "friction.logarithmic_drag",
    "friction.linear_drag",
    "friction.rayleigh_damping",
    "forcing.wind_stress",
    "forcing.body_force",
    "forcing.heat_flux",
    "forcing.freshwater_flux",
    "forcing.river_inflow",
    "forcing.restoring",
    "forcing.sponge",
    "open_edges",
    "forcing.edge_relaxation",
)

PROCESSES: dict[str, Process] = {
    process.name: process
    for process in (import_module(f"{__package__}.{name}").PROCESS for name in _MODULES)
}
add_keys(key for process in PROCESSES.values() for key in process.keys)


def processes_on(settings: Settings, supplied: Collection[str] | None = None) -> list[Process]:
    """The processes that act in a run.

    Parameters
    ----------
    settings : Settings
        The run's settings.
    supplied : collection of str, optional
        The forcing fields that the case and the forcing file give. If they are not known, a
        forcing file counts as giving all of them, and the case as giving none.

    Returns
    -------
    list of Process
        In the order of the registry.
    """

    def is_supplied(name: str) -> bool:
        return settings.forcing.file is not None if supplied is None else name in supplied

    return [
        process
        for process in PROCESSES.values()
        if process.is_on(settings) or any(map(is_supplied, process.forcing_fields))
    ]


def has_stiff_term(settings: Settings, equation: Equation | None = None) -> bool:
    """Whether `time.stiff` has anything to step, in one equation or in any."""
    return any(
        process.treatment_in(settings) is Treatment.STIFF and equation in (None, *process.acts_on)
        for process in processes_on(settings)
    )


def switched_off(settings: Settings, processes: Iterable[Process]) -> Settings:
    """The settings with every key of these processes at its default."""
    for process in processes:
        settings = process.switched_off(settings)
    return settings
