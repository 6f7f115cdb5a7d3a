"""What the user asked for: an experiment file, changes to it, and the machine to run it on."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from modesplit.errors import InputError
from modesplit.plugins import load_plugin
from modesplit.settings.documents.reading import parse_value, reading, with_value
from modesplit_ensemble.sweep import forms

# `modesplit ensemble` hands its request to the Snakefile in this environment variable.
REQUEST_VARIABLE = "MODESPLIT_REQUEST"


class MpiOptions(BaseModel, frozen=True):
    """A dask-mpi cluster. The first rank is the scheduler, and a worker too if `inclusive`."""

    ranks: int
    interface: str | None = None
    nanny: bool = True
    inclusive: bool = False
    launcher: tuple[str, ...] = ()
    start_seconds: float = 300

    @property
    def workers(self) -> int:
        return self.ranks if self.inclusive else self.ranks - 1


class AttachOptions(BaseModel, frozen=True):
    """A Dask scheduler that already runs, by its address or its scheduler file."""

    scheduler: str
    tls_ca_file: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    # The `distributed.Security` of the user's own client, if the address is that client's.
    security: Any = Field(default=None, exclude=True)

    @property
    def option(self) -> str:
        """What messages call the argument that named the cluster."""
        return "client" if self.security else "--scheduler"


class Request(BaseModel, frozen=True):
    file: Path = Path("<dictionary>")
    # An experiment that was given in Python, in place of a file.
    document: dict[Any, Any] | None = Field(default=None, exclude=True)
    overrides: tuple[str, ...] = ()
    plugins: tuple[Path, ...] = ()
    mpi: MpiOptions | None = None
    attach: AttachOptions | None = None
    # The bytes that the workers of one node may use together; None if the user did not say.
    memory_per_node: int | None = None
    # Whether the members that other code finished stand, in place of being run again.
    keep_members: bool = False

    @property
    def source(self) -> Path | None:
        """The file that names the experiment and anchors its relative paths, if there is one."""
        return self.file if self.document is None else None

    @property
    def names_a_cluster(self) -> bool:
        """Whether the members run on a cluster of the user's choice, and not on a local one."""
        return bool(self.mpi or self.attach)

    @contextmanager
    def reading(self) -> Iterator[dict[str, Any]]:
        """The file with each KEY=VALUE applied, for the block to validate."""
        for plugin in self.plugins:
            load_plugin(plugin)
        changes = _parse_overrides(self.overrides)
        given = self.document
        with reading(self.file, changes) if given is None else nullcontext({**given}) as document:
            yield self._changed(document, changes)

    def _changed(self, document: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
        """A setting given on the command line is no longer swept."""
        with forms.naming_the_sweep():
            sweep = forms.flattened(document.pop("sweep", None) or {})
        for key, value in changes.items():
            if key.startswith("sweep."):
                with forms.naming_the_sweep():
                    sweep = forms.with_swept(sweep, key.removeprefix("sweep."), value)
            elif key == "sweep" and not value:
                sweep = {}
            elif key == "sweep":
                raise InputError("sweep: name the setting to sweep, as in sweep.time.dt=[60, 120]")
            else:
                sweep = forms.without(sweep, key)
                document = with_value(document, key, value)
        return {**document, "sweep": sweep}


def _parse_overrides(texts: tuple[str, ...]) -> dict[str, Any]:
    """Several values for one section add up."""
    changes: dict[str, Any] = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not (equals and key.strip()):
            raise InputError(f"{text!r}: expected KEY=VALUE, such as time.dt=60")
        changes.update(forms.leaves({key.strip(): parse_value(value)}))
    return changes
