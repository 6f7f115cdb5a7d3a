"""Stability and dispersion, found by probing the step that a run takes."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from modesplit.analysis.schemes import phase_error, smallest_gamma, stability_region
    from modesplit.analysis.spectra import spectrum

__all__ = ["phase_error", "smallest_gamma", "spectrum", "stability_region"]


def __dir__() -> list[str]:
    return [*__all__, *(name for name in globals() if name.startswith("__"))]


def __getattr__(name: str) -> Any:
    """They are imported on first use, since they load Numba and xarray."""
    if name not in __all__:
        raise AttributeError(f"module 'modesplit.analysis' has no attribute {name!r}")
    home = "spectra" if name == "spectrum" else "schemes"
    return getattr(import_module(f"{__name__}.{home}"), name)
