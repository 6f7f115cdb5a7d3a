"""Typed, validated settings in SI units."""

from modesplit.settings.model import Settings, fields_of, units_of
from modesplit.settings.sections import (
    Advection,
    Domain,
    FreeSurface,
    Grid,
    Initial,
    Output,
    Physics,
    Section,
    Time,
)

__all__ = [
    "Advection",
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
