"""The seeded random change of a run's start.

It is a smooth function of position, so every grid, and every rank's share of one, samples the same
pattern, and a finer run solves the same problem.
"""

import zlib
from collections.abc import Iterator

import numpy as np

from modesplit.errors import InputError, suggestion
from modesplit.interface.problem import Problem


def perturbed_fields(problem: Problem) -> tuple[str, ...]:
    """The fields that the settings perturb. Refuses one that the equations do not step."""
    perturbation = problem.settings.perturbation
    if not perturbation.amplitude:
        return ()
    for name in perturbation.fields or ():
        if name not in problem.compared:
            raise InputError(
                f"perturbation.fields: {name!r} is not a field that this run steps; "
                f"{suggestion(name, problem.compared)}"
            )
    return perturbation.fields or problem.perturbed_by_default


def increments(problem: Problem) -> Iterator[tuple[str, np.ndarray]]:
    """Each perturbed field's change, on this rank's points.

    It is a sum of waves with independent normal coefficients, whose variance is amplitude² at
    every point.
    """
    perturbation = problem.settings.perturbation
    for name in perturbed_fields(problem):
        bases = [_waves(problem, axis) for axis in problem.dimensions[name]]
        # NumPy keeps this generator's stream the same in every release, unlike the newer one's.
        random = np.random.RandomState([perturbation.seed, zlib.crc32(name.encode())])
        values = perturbation.amplitude * np.asarray(random.standard_normal([*map(len, bases)]))
        for basis in bases:
            # Term by term, since the last bit of a matrix product depends on the block's size.
            total = np.zeros((*values.shape[1:], basis.shape[1]))
            for coefficients, wave in zip(values, basis, strict=True):
                total += np.multiply.outer(coefficients, wave)
            values = total
        yield name, np.asarray(values)


def _waves(problem: Problem, axis: str) -> np.ndarray:
    """Sines and cosines, as [wave, point], whose squares add up to 1.

    The depth is not periodic, and has fewer cells, so it holds half waves.
    """
    most, cells = problem.settings.perturbation.waves, len(problem.axes[axis[0]])
    position = (np.arange(len(problem.axes[axis])) + (0.0 if axis.endswith("_f") else 0.5)) / cells
    phases = np.outer(np.arange(most + 1) * (np.pi if axis == "z" else 2 * np.pi), position)
    waves = np.concatenate([np.cos(phases), np.sin(phases[1:])]) / np.sqrt(most + 1)
    return waves[:, problem.block.held(axis)]
