"""Tying a run to the content that its data files had when it was named."""

from pathlib import Path

from modesplit.configuration.experiment import input_files
from modesplit.io.hashing import content_hash
from modesplit.settings import Settings
from modesplit.settings.files import PinnedPath, one_or_several, paths_of


def with_pinned_inputs(settings: Settings, known: dict[Path, Path] | None = None) -> Settings:
    """The same settings, whose files are refused from now on if their content differs.

    Runs that share `known`, which is filled here, agree on the content of every file.
    """
    known = {} if known is None else known
    for key, files in input_files(settings).items():
        for path in paths_of(files):
            if path not in known:
                pinned = PinnedPath(path)
                pinned.digest = content_hash(path, key)
                known[path] = pinned
        section, name = key.split(".")
        own = one_or_several([known[path] for path in paths_of(files)])
        settings = settings.changed(**{section: {name: own}})
    return settings
