"""How the staggerings differ in this experiment, for resolved waves and at the grid scale."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from modesplit_ensemble.advice.choices import Choice
from modesplit_ensemble.advice.phrases import Phrases
from modesplit_ensemble.advice.ranking import grouped
from modesplit_ensemble.results.labels.wording import percent, sentence
from modesplit_ensemble.sweep.axes import REPLICA
from modesplit_ensemble.sweep.notices import listing

_RESOLVED_CELLS = 8
# A group velocity below this share of the true one runs the wrong way by more than rounding.
_BACKWARDS = -0.01
_CURVES = (
    "cell_wavenumber",
    "wave_frequency",
    "exact_frequency",
    "group_velocity",
    "exact_group_velocity",
)


def grid_contrast(phrases: Phrases) -> Iterator[str]:
    """Each grid is taken at its most accurate step, so that the step's own error stays out."""
    ranking = phrases.ranking
    finished = [choice for choice in ranking.choices if choice.status == "ok" and choice.staggering]
    by_problem = grouped(finished, lambda choice: choice.problem)
    groups = grouped(by_problem[0] if by_problem else [], lambda choice: choice.staggering)
    groups = [[choice for choice in group if choice.is_sound] or group for group in groups]
    grids = {group[0].staggering: min(group, key=_by_accuracy_of_step) for group in groups}
    if len(grids) < 2:
        if "A" in grids or phrases.fixed.get("grid.staggering") == "A":
            yield (
                "An A grid cannot carry a two-cell checkerboard away, and coasts or rough forcing "
                "may excite one."
            )
        return
    waves = {grid: _wave(phrases.comparison, choice) for grid, choice in grids.items()}
    known = {grid: wave for grid, wave in waves.items() if wave is not None}
    some = next(iter(grids.values()))
    where = f" and {phrases.name(some, *ranking.posing)}" if ranking.posing else ""
    if resolved := [*_grid_errors(grids), *_resolved_waves(known)]:
        yield f"For resolved scales{where}, {', and '.join(resolved)}."
    if smallest := [*_shortest_waves(known), *_noise(grids)]:
        yield " ".join(map(sentence, [f"at the grid scale, {smallest[0]}", *smallest[1:]]))


def _by_accuracy_of_step(choice: Choice) -> tuple[float, float]:
    error = choice["time_error"]
    return choice["dt_effective"], error if math.isfinite(error) else math.inf


def _wave(comparison: xr.Dataset, choice: Choice) -> xr.Dataset | None:
    """The dispersion of the slowest kind of wave, which the long step carries."""
    if any(name not in comparison for name in _CURVES):
        return None
    curves = comparison[list(_CURVES)].sel(choice.where)
    curves = curves.isel({REPLICA: 0}, missing_dims="ignore").isel(wave=-1)
    return curves if np.isfinite(curves["wave_frequency"]).all() else None


def _on_each(texts: Mapping[str, str]) -> str:
    return listing(f"{text} on the {grid} grid" for grid, text in texts.items())


def _grid_errors(grids: Mapping[str, Choice]) -> Iterator[str]:
    """The grid's part of `error`; of any other measure, its value at the shortest step."""
    measure = next(iter(grids.values())).measure
    name = "grid_error" if measure == "error" else measure
    errors = {grid: choice[name] for grid, choice in grids.items()}
    is_pointwise = not any(choice["decorrelated"] > 0 for choice in grids.values())
    if is_pointwise and measure != "time_error" and all(map(math.isfinite, errors.values())):
        sizes = _on_each({grid: f"{error:.2g}" for grid, error in errors.items()})
        if measure == "error":
            yield f"the grid alone gives this flow a grid_error of {sizes}"
        else:
            yield f"the shortest step leaves {measure} at {sizes}"


def _resolved_waves(waves: Mapping[str, xr.Dataset]) -> Iterator[str]:
    texts = {}
    for grid, wave in waves.items():
        ratios = wave["wave_frequency"] / wave["exact_frequency"]
        ratio = np.interp(2 * np.pi / _RESOLVED_CELLS, wave["cell_wavenumber"], ratios)
        texts[grid] = f"{percent(abs(ratio - 1))} too {'slow' if ratio < 1 else 'fast'}"
    if texts:
        yield f"{_kind(waves)} waves {_RESOLVED_CELLS} cells long are {_on_each(texts)}"


def _shortest_waves(waves: Mapping[str, xr.Dataset]) -> Iterator[str]:
    if not waves:
        return
    shares = {
        grid: percent(float(wave["wave_frequency"][-1] / wave["exact_frequency"][-1]))
        + " of the true one"
        for grid, wave in waves.items()
    }
    yield f"the frequency of {_kind(waves)} waves two cells long is {_on_each(shares)}"
    for grid, wave in waves.items():
        ratios = (wave["group_velocity"] / wave["exact_group_velocity"]).to_numpy()
        if (backwards := np.flatnonzero(ratios < _BACKWARDS)).size:
            last = max(backwards[0] - 1, 0)
            cells = 2 * np.pi / float(wave["cell_wavenumber"][last])
            which = "all such waves" if backwards[0] == 0 else f"waves under {cells:.2g} cells long"
            yield f"on the {grid} grid, {which} carry energy the wrong way"


def _noise(grids: Mapping[str, Choice]) -> Iterator[str]:
    shares = {grid: choice["grid_noise"] for grid, choice in grids.items()}
    if all(map(math.isfinite, shares.values())):
        sizes = _on_each({grid: f"{share:.2g}" for grid, share in shares.items()})
        yield f"in these runs, the share of the variance at the two-cell scale is {sizes}"


def _kind(waves: Mapping[str, xr.Dataset]) -> str:
    return str(next(iter(waves.values()))["wave"].item())
