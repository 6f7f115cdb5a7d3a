"""Small runs in which every term matters, and the two tests of a linearisation."""

import numpy as np

from modesplit.adjoint.window import Window
from modesplit.configuration.experiment import resolve
from modesplit.driver.simulation import Simulation

SCHEMES = [{"stepper": "leapfrog", "filter": name} for name in ("none", "ra", "raw", "hora")]
SCHEMES += [{"stepper": name} for name in ("euler", "ab2", "ab3", "lf_am3", "rk2", "rk3", "rk4")]
SIZES = {"eta": 0.5, "u": 0.2, "v": 0.2}
# Shallow and fast, so that the nonlinear terms are a good part of the whole.
OCEAN = {
    "grid": {"nx": 7, "ny": 6, "nz": 1},
    "domain": {"lx": 70e3, "ly": 48e3, "depth": 10, "x_boundary": "periodic", "y_boundary": "wall"},
    "physics": {
        "f0": 1e-4,
        "beta": 1e-9,
        "thermal_expansion": 5e-3,
        "horizontal_viscosity": 2000,
        "horizontal_diffusivity": 1000,
        "bottom_drag": 3e-3,
    },
    "time": {"dt": 600, "end": 4200},
    "free_surface": {"substeps": 3},
}
TRANSPORT = {
    "case": "transport",
    "grid": {"nx": 7, "ny": 5},
    "domain": {"lx": 7, "ly": 5, "x_boundary": "wall", "y_boundary": "periodic"},
    "physics": {"velocity_x": 0.7, "velocity_y": -0.4, "horizontal_diffusivity": 0.2},
    "parameters": {"west": "fixed_value", "west_value": 2},
    "time": {"dt": 0.2, "end": 1.4},
}
LORENZ = {"case": "lorenz63", "time": {"dt": 0.01, "end": 0.3}}


def label(scheme):
    return "-".join(map(str, scheme.values()))


def settings_of(document, **changes):
    sections = {name: document.get(name, {}) | change for name, change in changes.items()}
    return resolve(document | sections)


class Trial:
    """A random start, a random direction, and a random linear function of every time level."""

    def __init__(self, settings, current=0.0):
        self.settings, self.window = settings, Window(settings)
        linearised, random = self.window.linearised, np.random.default_rng(1)
        self.places = {name: linearised.places(name) for name in self.window.problem.compared}

        def draw(power):
            return {
                name: SIZES.get(name, 1.0) ** power
                * random.standard_normal(places.shape)
                * self.window.problem.wet(name)
                for name, places in self.places.items()
            }

        self.start, self.direction = draw(1), draw(1)
        for name, sign in (("u", 1), ("v", -1)) if current else ():
            self.start[name] += sign * current * self.window.problem.wet(name)
        self.weights = [draw(-1) for _ in self.window.times]

    def tangent(self):
        """The change of each level's fields."""
        levels = []

        def visit(_level, change):
            levels.append({name: change[places] for name, places in self.places.items()})

        self.window.tangent(self.start, self.direction, visit)
        return levels

    def gradient(self):
        def force(level, dual):
            for name, places in self.places.items():
                dual[places] += self.weights[level][name]

        self.window.forward(self.start, lambda *_: None)
        return self.window.adjoint(force)

    def real(self, distance):
        """Each level's fields in an ordinary run, which knows nothing of the window."""
        simulation = Simulation(self.settings, 1)
        for name, values in self.start.items():
            moved = values + distance * self.direction[name]
            simulation.model.add_to_field(simulation.stepper.state, name, moved)
        levels = [simulation.fields(tuple(self.places))]
        for step in np.diff(self.window.times):
            simulation.stepper.step(float(step))
            levels.append(simulation.fields(tuple(self.places)))
        return levels

    def mismatch(self):
        """Of ⟨M d, w⟩ and ⟨d, Mᵀ w⟩, relative to the root sum square of the first's terms."""
        terms = vector(self.tangent()) * vector(self.weights)
        backward = vector([self.gradient()]) @ vector([self.direction])
        return abs(terms.sum() - backward) / np.linalg.norm(terms)

    def remainders(self):
        """Of Taylor's formula at two distances, of which the second is a tenth of the first."""
        base, change = vector(self.real(0)), vector(self.tangent())
        return [
            np.linalg.norm(vector(self.real(distance)) - base - distance * change)
            / np.linalg.norm(distance * change)
            for distance in (1e-4, 1e-5)
        ]


def vector(levels):
    return np.nan_to_num(np.concatenate([np.ravel(f) for each in levels for f in each.values()]))


def assert_exact(settings, linear=False, current=0.0):
    """A remainder of second order, over the change of first order, falls with the distance."""
    trial = Trial(settings, current)
    assert trial.mismatch() < 1e-12
    far, near = trial.remainders()
    if linear:
        assert far < 1e-10
    else:
        assert 9.9 < far / near < 10.1
