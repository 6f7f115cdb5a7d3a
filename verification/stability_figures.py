"""Draws the figures of docs/stability.md: `python -m verification.stability_figures docs`."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from modesplit.analysis import spectrum, stability_region
from modesplit.configuration.experiment import resolve
from modesplit.settings.documents.reading import read_document
from verification.drawing import EXPECTED

_EXPERIMENT = Path(__file__).parents[1] / "configs" / "closures.yaml"
_FILTERS = {"unfiltered": "none", "RA": "ra", "RAW": "raw", "hoRA": "hora"}
_STEPPERS = ("Euler", "AB2", "AB3", "LF-AM3", "RK2", "RK3", "RK4")
_SCHEMES: dict[str, dict[str, Any]] = {
    **{f"leapfrog, {title}": {"filter": name} for title, name in _FILTERS.items()},
    **{name: {"stepper": name.lower().replace("-", "_")} for name in _STEPPERS},
}
_SIDES = {"periodic": "periodic", "zero_flux": "mirrored", "fixed_value": "fixed"}
_CLOSURES = (
    ("periodic", "periodic", "second"),
    ("fixed_value", "zero_flux", "second"),
    ("fixed_value", "fixed_value", "second"),
    ("zero_flux", "zero_flux", "second"),
    ("zero_flux", "fixed_value", "first"),
    ("zero_flux", "fixed_value", "second"),
)
_BLUE, _PALE_BLUE, _ORANGE = "#0072b2", "#bfdcec", "#d55e00"
_NEUTRAL = 1 + 1e-9


def regions() -> Figure:
    """Each scheme's region as a run steps it, and for leaps the textbook's as well."""
    figure = Figure(figsize=(9, 8.4), layout="constrained")
    *panels, key = figure.subplots(3, 4).flat
    for axes, (title, scheme) in zip(panels, _SCHEMES.items(), strict=True):
        stepper = scheme.get("stepper", "leapfrog")
        reach = 3.1 if stepper.startswith("rk") else 2.1 if stepper in ("euler", "lf_am3") else 1.5
        plane = np.linspace(-reach, reach / 3, 241), np.linspace(-reach, reach, 241)
        region = stability_region(*plane, **scheme)
        axes.contourf(*plane, region, [0, _NEUTRAL], colors=_PALE_BLUE)
        axes.contour(*plane, region, [_NEUTRAL], colors=_BLUE)
        if stepper in ("leapfrog", "lf_am3"):
            centred = stability_region(*plane, lagged=False, **scheme)
            axes.contour(*plane, centred, [_NEUTRAL], colors=_ORANGE, linestyles="--")
        axes.axvline(0, color="0.5", linewidth=0.5)
        axes.set(title=title, aspect="equal")
    key.fill([], [], facecolor=_PALE_BLUE, edgecolor=_BLUE, label="stable, as a run steps it")
    key.plot([], [], "--", color=_ORANGE, label="real part not lagged")
    key.legend(loc="center", frameon=False)
    key.set_axis_off()
    figure.supxlabel("real part of λΔt")
    figure.supylabel("imaginary part of λΔt")
    return figure


def closures() -> Figure:
    """The eigenvalues of a Crank-Nicolson step, beside the unit circle."""
    figure, document = Figure(figsize=(8, 7), layout="constrained"), read_document(_EXPERIMENT)
    circle = np.exp(1j * np.linspace(-1, 1, 100))
    panels = figure.subplots(2, 3, sharex=True, sharey=True).flat
    for axes, (west, east, order) in zip(panels, _CLOSURES, strict=True):
        sides = {"west": west, "east": east, "fixed_value_order": order}
        settings = resolve({**document, "parameters": document["parameters"] | sides})
        factors = spectrum(settings).values
        axes.plot(circle.real, circle.imag, **EXPECTED)
        colours = np.where(np.abs(factors) > _NEUTRAL, _ORANGE, _BLUE)
        axes.scatter(factors.real, factors.imag, 14, colours)
        title = f"{_SIDES[west]} in, {_SIDES[east]} out" + " (1st order)" * (order == "first")
        axes.set_title(f"{title}\nlargest |A| = {abs(factors[0]):.4f}", fontsize=10)
    figure.supxlabel("real part of A")
    figure.supylabel("imaginary part of A")
    return figure


if __name__ == "__main__":
    for name, draw in {"stability_regions": regions, "closure_spectra": closures}.items():
        draw().savefig(Path(sys.argv[1]) / f"{name}.png", dpi=75)
