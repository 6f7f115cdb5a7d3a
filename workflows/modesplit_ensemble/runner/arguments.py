"""From the arguments of `run_ensemble` to a checked request and its ensemble."""

import os
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from distributed import Client

from modesplit.errors import InputError, loading_plugins_by, shown
from modesplit.plugins.cases import Case
from modesplit.plugins.measures import Measure
from modesplit.plugins.schemes import Scheme
from modesplit.settings import Settings
from modesplit.settings.documents.xarray_inputs import with_stored_arrays
from modesplit_ensemble.sweep import forms
from modesplit_ensemble.sweep.ensemble import Ensemble, build_ensemble
from modesplit_ensemble.sweep.kept_arrays import with_kept_arrays
from modesplit_ensemble.sweep.request import AttachOptions, Request

# The name of a dictionary that has none, and no single case to be named after.
_SEVERAL_CASES = "cases"


@loading_plugins_by("define it in this session, or call modesplit.load_plugin(FILE)")
def read_experiment(experiment: object, client: object, keep: bool) -> tuple[Request, Ensemble]:
    """Raises `InputError` if the experiment or the client cannot be used."""
    options: dict[str, Any] = {"attach": _attachment(client), "keep_members": keep}
    if isinstance(experiment, str | os.PathLike):
        request = Request(file=Path(experiment), **options)
        return request, build_ensemble(request)
    if isinstance(experiment, Settings):
        experiment = experiment.model_dump()
    if not isinstance(experiment, Mapping) or isinstance(experiment, xr.Dataset):
        raise InputError(
            "experiment: expected the path of an experiment file, or a dictionary of the same "
            f"shape, got {shown(experiment)}"
        )
    document = _as_in_a_file(with_stored_arrays(experiment))
    with forms.naming_the_sweep():
        if "case" in forms.swept_keys(forms.flattened(document.get("sweep") or {})):
            document.setdefault("name", _SEVERAL_CASES)
    request = Request(document=document, **options)
    ensemble = build_ensemble(request)
    # The xarray objects are copied to the results folder, where every worker can read them.
    if (kept := with_kept_arrays(document, ensemble.folder.path)) != document:
        request = Request(document=kept, **options)
        ensemble = build_ensemble(request)
    return request, ensemble


def read_count(name: str, given: object) -> int | None:
    """A number of cores or threads, or None if it was left to us."""
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, Integral) or given < 1:
        raise InputError(f"{name}: expected a whole number of at least 1, got {shown(given)}")
    return int(given)


def _attachment(client: object) -> AttachOptions | None:
    """We make a connection of our own to the client's scheduler, and so never alter the client."""
    if client is None:
        return None
    if not isinstance(client, Client):
        raise InputError(
            f"client: expected a dask.distributed.Client, such as Client(cluster), got "
            f"{shown(client)}"
        )
    if client.asynchronous:
        raise InputError("client: it is asynchronous; give one made without asynchronous=True")
    if client.status != "running" or not client.scheduler:
        raise InputError(f"client: it is {client.status}; give one that is connected")
    return AttachOptions(scheduler=client.scheduler.address, security=client.security)


def _as_in_a_file(value: Any) -> Any:
    """A copy in which Python's sequences are lists, and the user's plug-ins are their names."""
    if isinstance(value, Scheme | Measure) or (isinstance(value, type) and issubclass(value, Case)):
        return value.name
    if isinstance(value, xr.DataArray) and value.ndim <= 1:
        values, units = _as_in_a_file(value.to_numpy()), value.attrs.get("units", "1")
        if units == "1":
            return values
        return [f"{each} {units}" for each in values] if value.ndim else f"{values} {units}"
    # NumPy would give a duration as a bare number of nanoseconds.
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind not in "mM":
        return _as_in_a_file(value.tolist()) if value.ndim else value.item()
    if isinstance(value, Mapping) and not isinstance(value, xr.Dataset):
        return {key: _as_in_a_file(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_in_a_file(each) for each in value]
    return value
