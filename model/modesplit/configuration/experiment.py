"""From an experiment file or dictionary to the validated settings of one run."""

import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from modesplit import plugins
from modesplit.cases import CASES
from modesplit.cases.base import Case
from modesplit.configuration.irregular_grids import defaults_of_grid, fitted_to_grid
from modesplit.errors import InputError, loading_plugins_by, open_suggestion, shown, suggestion
from modesplit.settings import Boundary, Section, Settings, fields_of
from modesplit.settings.coastal.tides import tides_as_section
from modesplit.settings.composition import chosen_scheme, without_ingredients
from modesplit.settings.documents.error_messages import describe
from modesplit.settings.documents.reading import reading
from modesplit.settings.documents.xarray_inputs import (
    FILE_KEYS,
    KEYS_OF_SEVERAL_FILES,
    with_stored_arrays,
)
from modesplit.settings.files import FileSet, matches_of, one_or_several, paths_of
from modesplit.settings.schemes import takes_no_filter
from modesplit.settings.spelling import spelt

ENSEMBLE_KEYS = ("sweep", "reference", "analysis")
_BLANK = Settings()


@loading_plugins_by("call modesplit.load_plugin(FILE)")
def load(settings: str | os.PathLike[str] | Mapping[str, Any] | Settings) -> Settings:
    """The settings that a file or a dictionary describes, for a function that takes one run."""
    plugins.refresh()
    if isinstance(settings, Settings):
        # Built directly or copied, it has skipped the case's checks.
        return resolve(settings.model_dump())
    if isinstance(settings, Mapping):
        return _one_run(settings)
    with reading(Path(settings)) as document:
        return _one_run(document, Path(settings))


def _one_run(document: Mapping[str, Any], source: Path | None = None) -> Settings:
    settings = resolve(document, source)
    if document.get("sweep"):
        warnings.warn(
            f"{source or 'The experiment'} has a sweep, which is left out: only the base settings "
            "are used. modesplit_ensemble.run_ensemble runs the whole sweep.",
            stacklevel=5,  # The caller of the public function that called `load`.
        )
    return settings


def resolve(document: Mapping[str, Any], source: Path | None = None) -> Settings:
    """Complete a document with its case's defaults and validate it, reporting every problem.

    `source` is the file that it came from: it names the run, and anchors relative input paths.
    """
    given = with_stored_arrays(
        {key: value for key, value in document.items() if key not in (*ENSEMBLE_KEYS, "$schema")}
    )
    if "tides" in given:
        given["tides"] = tides_as_section(given["tides"])
    problems = plugins.look_for(given)
    case_name = spelt(given.pop("case", _BLANK.case), CASES)
    if isinstance(case_name, str) and case_name in CASES:
        case = CASES[case_name]
    else:
        problems.append(
            f"case: {shown(case_name)} is not a known case; {open_suggestion(case_name, CASES)}"
        )
        case = CASES[_BLANK.case]
        given.pop("parameters", None)

    name = Path(source).stem if source else case.name
    defaults = {"name": name, "case": case.name, **_defaults(case, given)}
    if "tides" in defaults:
        defaults["tides"] = tides_as_section(defaults["tides"])
    merged = _merge(_merge(defaults, defaults_of_grid(given)), given)
    if isinstance(asked := merged.get("statistics"), Mapping):
        merged["statistics"] = {"start": 0.0, **asked}
    try:
        parameters = case.Parameters.model_validate(merged.get("parameters", {}))
    except ValidationError as error:
        problems += describe(error, _valid_keys(case), "parameters")
        parameters = case.Parameters()
    try:
        settings = Settings.model_validate({**merged, "parameters": parameters})
    except ValidationError as error:
        problems += describe(error, _valid_keys(case))
    if not problems:
        settings = _with_absolute_paths(settings, Path(source).parent if source else Path())
        try:
            settings = fitted_to_grid(settings, given)
        except InputError as error:
            problems.append(str(error))
    if not problems:
        problems += _jump_of_f(case, settings) or [*case.check(settings)]
        problems += _foreign_variables(case, settings)
        problems += _faulty_formulas(settings)
        problems += plugins.faulty_measures(settings)
    if problems:
        raise InputError.listing(source, problems)
    return settings


def _defaults(case: Case, given: Mapping[str, Any]) -> Mapping[str, Any]:
    """A case's filter and first step are chosen for leapfrog, and would spoil another stepper.

    A named scheme replaces all of the case's choices of schemes, so it is the same in every case.
    """
    if chosen_scheme(given):
        return without_ingredients(case.defaults)
    if not takes_no_filter(given.get("time")):
        return case.defaults
    own = case.defaults.get("time", {})
    kept = {key: value for key, value in own.items() if key not in ("filter", "startup")}
    return {**case.defaults, "time": kept}


def _jump_of_f(case: Case, settings: Settings) -> list[str]:
    periodic = settings.domain.y_boundary == Boundary.PERIODIC
    if not (settings.physics.beta and periodic) or case.periodic_beta_plane:
        return []
    return [
        "physics.beta: f would jump at the periodic edge; "
        "set domain.y_boundary to wall, or physics.beta to 0"
    ]


def _foreign_variables(case: Case, settings: Settings) -> list[str]:
    fields = case.fields_under(settings)
    return [
        f"output.variables: the case {case.name} has no {name}; {suggestion(name, fields)}"
        for name in settings.output.variables or ()
        if name not in fields
    ]


def _faulty_formulas(settings: Settings) -> Iterator[str]:
    for scheme in plugins.schemes_of(settings.time):
        try:
            scheme.read(settings.time)
        except InputError as error:
            yield f"time.{scheme.kind}: {error}"


def _merge(defaults: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(defaults)
    for key, value in given.items():
        if isinstance(value, Mapping):
            default = defaults.get(key)
            merged[key] = {**default, **value} if isinstance(default, Mapping) else dict(value)
        elif value is not None or not isinstance(getattr(_BLANK, str(key), None), Section):
            merged[key] = value  # A section's heading with nothing under it changes nothing.
    return merged


def _valid_keys(case: Case) -> list[str]:
    settings = Settings(parameters=case.Parameters())
    return [*(key for key, _ in fields_of(settings)), *ENSEMBLE_KEYS]


def input_files(settings: Settings) -> dict[str, Path | FileSet]:
    """The files that a run reads, by key."""
    return {key: file for key in FILE_KEYS if (file := settings.value(key)) is not None}


def input_paths(settings: Settings) -> list[tuple[str, Path]]:
    """Each single file that a run reads, with its key."""
    return [(key, path) for key, own in input_files(settings).items() for path in paths_of(own)]


def _with_absolute_paths(settings: Settings, folder: Path) -> Settings:
    """A pattern becomes the files that match it now, so a file that appears later is not read."""
    sections = {}
    for key, given in input_files(settings).items():
        paths = [
            (folder / (path.expanduser() if path.parts[:1] == ("~",) else path)).absolute()
            for path in paths_of(given)
        ]
        if key in KEYS_OF_SEVERAL_FILES:
            paths = [match for path in paths for match in matches_of(path)]
        file = one_or_several([path.resolve() for path in paths])
        section, name = key.split(".")
        sections[section] = settings.value(section).model_copy(update={name: file})
    return settings.model_copy(update=sections)
