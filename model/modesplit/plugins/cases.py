"""Set-ups of the ocean that users write as classes."""

import inspect
import sys
import traceback
from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field as Setting
from pydantic import StrictBool, create_model

from modesplit.cases.allowed_processes import PLUGIN_DEFAULT
from modesplit.cases.base import OceanCase
from modesplit.errors import InputError, shown, suggestion
from modesplit.models.ocean.initial.setup import Field, Points
from modesplit.models.ocean.processes.registry import PROCESSES
from modesplit.plugins.announcements import announce
from modesplit.plugins.user_errors import blaming, place_of
from modesplit.settings import Section, Settings
from modesplit.settings.units import Integer, Number, Units

_STATE = ("eta", "u", "v", "temperature")
_FLUXES = ("tau_x", "tau_y", "heat_flux", "freshwater_flux")
_PLAIN_TYPES = {bool: StrictBool, int: Integer, float: Number, str: str}


class Case:
    """A subclass with a `name` is a choice of `case`: a set-up of the ocean.

    A subclass may define:

    - `initial(settings)`: fields by name, of eta, u, v, temperature, salinity and passive tracers
    - `depth(settings)`: one field, 0 on land
    - `forcing(settings)` or `forcing(settings, time)`: tau_x, tau_y, heat_flux, freshwater_flux
    - `exact(settings, time)`: eta, u, v and temperature, or None where no formula holds

    A field is a number, or a function of points that have the arrays x, y and z.

    `allowed_processes` names the processes under which `exact` holds; with any other on, the
    solution is withheld. If it is None, `exact` itself must answer for the waves, advection,
    mixing and bottom drag, and every other process withholds the solution.

    Attributes
    ----------
    name
        The value of `case` that chooses it.
    defaults
        The case's settings, in the shape of an experiment.
    parameters
        The default of each key under `parameters`, as a plain value or as (number, "unit").
    """

    name: ClassVar[str]
    defaults: ClassVar[Mapping[str, Any]] = {}
    parameters: ClassVar[Mapping[str, Any]] = {}
    allowed_processes: ClassVar[Collection[str] | None] = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" in vars(cls):
            frames = (frame for frame, _ in traceback.walk_stack(inspect.currentframe()))
            own = (each for each in frames if each.f_globals.get("__name__") == cls.__module__)
            file = next((each.f_code.co_filename for each in own), cls.__module__)
            announce(cls, cls.__module__, file)


def adapted(own: type[Case], file: str, module: str | None = None) -> OceanCase:
    """The case as the rest of the model knows cases.

    The class of its parameters is put in `module`, or else in the case's own, where a worker that
    unpickles settings looks for it.
    """
    if not all(isinstance(part, Mapping) for part in (own.defaults, own.parameters)):
        raise InputError(f"{own.name}: defaults and parameters must be dictionaries")
    forcing = getattr(own(), "forcing", None)
    attributes = {
        "name": own.name,
        "summary": inspect.cleandoc(own.__doc__ or f"From {place_of(file)}.").partition("\n")[0],
        "defaults": own.defaults,
        "Parameters": _parameters(own, module or own.__module__),
        "allowed_processes": _allowed_processes(own),
        "steady_forcing": not forcing or len(inspect.signature(forcing).parameters) == 1,
    }
    return type(own.__name__, (_Adapter,), attributes)(own(), file)


class _Adapter(OceanCase):
    needs_plane = False

    def __init__(self, own: Case, file: str) -> None:
        self._own, self._file = own, file

    def check(self, settings: Settings) -> Iterator[str]:
        try:
            self.depth(settings), self.initial(settings), self.forcing(settings, 0.0)
        except InputError as error:
            yield f"case: {error}"

    def depth(self, settings: Settings) -> Field | None:
        given = self._call("depth", settings)
        return None if given is None else self._field("depth", given, settings.domain.depth)

    def initial(self, settings: Settings) -> dict[str, Field]:
        known = (*_STATE, "salinity", *settings.physics.passive_tracers)
        return self._fields("initial", known, settings) or {}

    def forcing(self, settings: Settings, time: float) -> dict[str, Field]:
        return self._fields("forcing", _FLUXES, settings, *[time] * (not self.steady_forcing)) or {}

    def exact(self, settings: Settings, time: float) -> dict[str, Field] | None:
        known = (*_STATE, "salinity", *settings.physics.passive_tracers)
        return self._fields("exact", known, settings, time) if self.allows(settings) else None

    def _call(self, method: str, *arguments: Any) -> Any:
        with blaming(self._file, f"{self.name}.{method}"):
            return getattr(self._own, method, lambda *_: None)(*arguments)

    def _fields(
        self, method: str, known: Collection[str], *arguments: Any
    ) -> dict[str, Field] | None:
        if (given := self._call(method, *arguments)) is None:
            return None
        with blaming(self._file, f"{self.name}.{method}"):
            if not isinstance(given, Mapping):
                raise InputError(f"expected a dictionary of fields, got {shown(given)}")
            for name in given.keys() - known:
                raise InputError(f"{name} is not a field; {suggestion(name, known)}")
        return {name: self._field(name, field) for name, field in given.items()}

    def _field(self, name: str, given: Any, deepest: float | None = None) -> Field:
        def evaluated(at: Points) -> np.ndarray:
            with blaming(self._file, f"{self.name}: {name}"):
                values = np.asarray(given(at) if callable(given) else given, dtype=float)
                np.broadcast_to(values, np.broadcast_shapes(*(axis.shape for axis in at)))
                if not np.isfinite(values).all():
                    raise InputError("is not finite everywhere")
                if deepest and not 0 <= values.min() <= values.max() <= deepest * (1 + 1e-9):
                    raise InputError(f"must lie between 0 and domain.depth, {deepest:g} m")
            return values

        return evaluated


def _allowed_processes(own: type[Case]) -> frozenset[str]:
    given, place = own.allowed_processes, f"{own.name}: allowed_processes"
    if given is None:
        return PLUGIN_DEFAULT
    is_list = isinstance(given, list | tuple | set | frozenset)
    if not is_list or not all(isinstance(name, str) for name in given):
        raise InputError(f"{place}: expected a list of the names of processes, got {shown(given)}")
    for name in sorted(set(given) - PROCESSES.keys()):
        raise InputError(f"{place}: {name} is not a process; {suggestion(name, PROCESSES)}")
    # No setting turns internal waves off, so a list without them could never be met.
    return frozenset({*given, "internal waves"})


def _parameters(own: type[Case], module: str) -> type[Section]:
    fields: dict[str, Any] = {}
    for key, given in own.parameters.items():
        if isinstance(given, tuple) and len(given) == 2:
            fields[key] = Annotated[float, Units(given[1])], Setting(default=given[0])
        elif type(given) in _PLAIN_TYPES:
            fields[key] = _PLAIN_TYPES[type(given)], Setting(default=given)
        else:
            raise InputError(
                f"{own.name}: parameters: {key}: expected a number, text or (number, 'unit'), "
                f"got {shown(given)}"
            )
    name = f"_{own.name}_parameters"
    section = create_model(name, __base__=Section, __module__=module, **fields)
    section()
    setattr(sys.modules[module], name, section)
    return section
