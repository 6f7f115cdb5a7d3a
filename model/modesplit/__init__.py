"""A split-explicit ocean model for comparing time steps, time filters and grid staggerings."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from modesplit.errors import InputError
from modesplit.system import hdf5_locking as _hdf5_locking
from modesplit.system.platforms import refuse_windows
from modesplit.system.settings_hooks import when_settings_are_defined as _when_settings_are_defined

if TYPE_CHECKING:
    from modesplit import analysis
    from modesplit.analysis.single_run import analyze
    from modesplit.driver.actions import Action
    from modesplit.plugins import load_plugin
    from modesplit.plugins.cases import Case
    from modesplit.plugins.measures import measure
    from modesplit.plugins.schemes import stepper, time_filter
    from modesplit.runs.execution import run
    from modesplit.settings import Settings

__all__ = [
    "Action",
    "Case",
    "InputError",
    "Settings",
    "analysis",
    "analyze",
    "load_plugin",
    "measure",
    "run",
    "stepper",
    "time_filter",
]

refuse_windows()
_hdf5_locking.turn_off_by_default()
# The ocean's processes add their keys to the settings, before anyone can use those.
_when_settings_are_defined(lambda: import_module("modesplit.models.ocean.processes.registry"))

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "Action": "modesplit.driver.actions",
    "Case": "modesplit.plugins.cases",
    "Settings": "modesplit.settings",
    "analyze": "modesplit.analysis.single_run",
    "load_plugin": "modesplit.plugins",
    "measure": "modesplit.plugins.measures",
    "run": "modesplit.runs.execution",
    "stepper": "modesplit.plugins.schemes",
    "time_filter": "modesplit.plugins.schemes",
}


def __dir__() -> list[str]:
    return [*__all__, *(name for name in globals() if name.startswith("__"))]


def __getattr__(name: str) -> Any:
    if name == "analysis":
        return import_module("modesplit.analysis")
    if name not in _HOMES:
        raise AttributeError(f"module 'modesplit' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
