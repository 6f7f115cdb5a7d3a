"""Typed, validated settings in SI units."""

from modesplit.settings.basin import Domain, Grid
from modesplit.settings.forcing import Forcing
from modesplit.settings.kinds import Boundary, Staggering
from modesplit.settings.model import Settings, fields_of, number_type_of, units_of
from modesplit.settings.output import Checkpoint, Output
from modesplit.settings.physics import Advection, Initial, Physics
from modesplit.settings.schemes import FreeSurface, Time
from modesplit.settings.section import Section
from modesplit.settings.statistics import Statistics
from modesplit.system.settings_hooks import announce_settings

__all__ = [
    "Advection",
    "Boundary",
    "Checkpoint",
    "Domain",
    "Forcing",
    "FreeSurface",
    "Grid",
    "Initial",
    "Output",
    "Physics",
    "Section",
    "Settings",
    "Staggering",
    "Statistics",
    "Time",
    "fields_of",
    "number_type_of",
    "units_of",
]

announce_settings()
