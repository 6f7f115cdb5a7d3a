"""Where a run's time goes, from samples of the call stack. It costs nothing while it is off."""

import signal
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import FrameType

_PERIOD_SECONDS = 1e-3
_REST_OF_STEP, _SET_UP = "rest of the step", "set-up and scheduling"
# The dotted name of a package, module or function, and its component. These take in all that they
# call. A test holds that each name exists, since a name that has moved would match nothing.
_WHOLE = {
    "importlib": "loading and compiling",
    "modesplit.kernels.compilation._timed": "loading and compiling",
    "modesplit.io.checkpoints": "checkpoints",
    "modesplit.driver.recorder": "output and diagnostics",
    "modesplit.driver.means": "output and diagnostics",
    "modesplit.driver.simulation.Simulation.__init__": _SET_UP,
    "modesplit.driver.simulation.Simulation.inspect": "looking for a blow-up",
    "modesplit.driver.simulation.Simulation.limiting_rate": "adapting the step",
    "modesplit.models.qg_waves.model.QgModel.amplitude": "output and diagnostics",
    "modesplit.models.ocean.stability.blow_up": "looking for a blow-up",
}
# Of these, the innermost one counts.
_PARTS = {
    "modesplit.parallel.mpi": "messages and waiting",
    "modesplit.grid.exchange": "halos",
    "modesplit.models.ocean.dynamics.momentum": "momentum",
    "modesplit.models.ocean.physics.friction": "Smagorinsky, biharmonic and drag",
    "modesplit.models.ocean.free_surface": "free surface",
    "modesplit.models.ocean.solvers.poisson": "pressure solve",
    "modesplit.models.ocean.nonhydrostatic.projection": "projection",
    "modesplit.models.ocean.nonhydrostatic.vertical_momentum": "vertical momentum",
    "modesplit.models.ocean.equations": "joining the surface and the layers",
    "modesplit.models.ocean.dynamics.tracers": "tracers",
    "modesplit.models.ocean.physics.forcing": "forcing",
    "modesplit.models.ocean.physics.forcing_fields": "forcing",
    "modesplit.models.ocean.mass_fixer": "mass fixer",
    "modesplit.models.ocean.model.OceanModel.amplitude": "output and diagnostics",
    "scipy.fft": "Fourier transforms",
    "modesplit.models.qg_waves.transforms": "derivatives and dealiasing",
    "modesplit.models.qg_waves.pencils": "transposes",
    "modesplit.models.qg_waves.products": "products",
    "modesplit.models.qg_waves.inversion": "inversions",
    "modesplit.models.qg_waves.dissipation": "stiff terms",
    "modesplit.models.qg_waves.equations": "tendencies",
    "modesplit.models.transport.stencil.fill_ghosts": "halos",
    "modesplit.models.transport.diffusion": "stiff terms",
    "modesplit.models.transport.equations": "tendencies",
    "modesplit.models.oscillators.stiff_terms": "stiff terms",
    "modesplit.models.oscillators.model": "tendencies",
    "modesplit.stepping.stiff": "stiff terms",
    "modesplit.models.ocean.rivers.inflow": "forcing",
    "modesplit.models.ocean.rivers.series": "forcing",
    "modesplit.schemes.sources": "forcing",
    "modesplit.stepping.plain": "applying the tendencies",
    "modesplit.stepping.state": "time filter and blends of levels",
    "modesplit.driver.simulation.Simulation.step": _REST_OF_STEP,
}


@contextmanager
def sampling() -> Iterator[Counter[str]]:
    """Yields the milliseconds spent in each component, complete once the block has ended.

    A signal waits for a running kernel, so its handler counts every tick since the last one.
    """
    ticks: Counter[str] = Counter()
    began, busy = time.perf_counter(), False

    def sample(_number: int, frame: FrameType | None) -> None:
        nonlocal busy
        if not busy:
            busy, due = True, int((time.perf_counter() - began) / _PERIOD_SECONDS)
            ticks[_component(frame)] += due - ticks.total()
            busy = False

    before = signal.signal(signal.SIGALRM, sample)
    signal.siginterrupt(signal.SIGALRM, False)
    signal.setitimer(signal.ITIMER_REAL, _PERIOD_SECONDS, _PERIOD_SECONDS)
    try:
        yield ticks
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def _component(frame: FrameType | None) -> str:
    whole = part = None
    while frame:
        own_whole, own_part = _labels(frame.f_globals.get("__name__", ""), frame.f_code.co_qualname)
        if own_whole == _WHOLE["importlib"]:
            return own_whole
        whole, part, frame = own_whole or whole, part or own_part, frame.f_back
    return whole or part or _SET_UP


@cache
def _labels(module: str, function: str) -> tuple[str | None, ...]:
    name = f"{module}.{function}."
    return tuple(
        next((label for start, label in table.items() if name.startswith(f"{start}.")), None)
        for table in (_WHOLE, _PARTS)
    )
