"""Typed, validated settings in SI units."""

from modesplit.settings.model import Settings, fields_of, units_of
from modesplit.settings.output import Checkpoint, Output
from modesplit.settings.schemes import FreeSurface, Time
from modesplit.settings.sections import (
    Advection,
    Domain,
    Grid,
    Initial,
    Physics,
    Section,
)

__all__ = [
    "Advection",
    "Checkpoint",
    "Domain",
    "FreeSurface",
    "Grid",
    "Initial",
    "Output",
    "Physics",
    "Section",
    "Settings",
    "Time",
    "fields_of",
    "units_of",
]
