"""The experiments that a Snakefile and Snakemake's command line ask for."""

import os
from pathlib import Path
from typing import Any

from modesplit.errors import InputError
from modesplit.settings.documents.reading import parse_value
from modesplit_ensemble.sweep.older_members import KEEP_CONFIG, read_keep_config
from modesplit_ensemble.sweep.request import Request


def read_requests(given: Any, default: str | None, listed: object) -> list[Request]:
    """`given` holds `--configfile` and `--config`, which we read again as YAML 1.2.

    If the Snakefile lists its experiments, those options configure its own rules instead.
    """
    plugins: list[object] = []
    overrides, keep = [], False
    for argument in given.config_args or ():
        key, _, text = argument.partition("=")
        if key == "plugin":
            plugins += parse_value(text) if text.startswith("[") else [text]
        elif key == KEEP_CONFIG:
            keep = read_keep_config(text)
        elif listed is None:
            overrides.append(argument)
    paths = tuple(Path(str(plugin)) for plugin in plugins)
    return [
        Request(file=file, overrides=tuple(overrides), plugins=paths, keep_members=keep)
        for file in _files(given, default, listed)
    ]


def _files(given: Any, default: str | None, listed: object) -> list[Path]:
    if listed is None:
        files = given.configfiles or ([default] if default else [])
        if len(files) != 1:
            raise InputError("give one --configfile; to change some of its settings, add --config")
        return [Path(files[0])]
    if default:
        raise InputError("Snakefile: set either EXPERIMENTS or DEFAULT_EXPERIMENT, not both")
    files = [*listed] if isinstance(listed, list | tuple) else []
    if not (files and all(isinstance(file, str | os.PathLike) for file in files)):
        raise InputError('Snakefile: EXPERIMENTS: expected a list of files, such as ["steps.yaml"]')
    return [*map(Path, files)]
