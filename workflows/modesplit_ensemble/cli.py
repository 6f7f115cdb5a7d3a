"""The `modesplit` command. Each command imports what it needs, so that the others stay fast."""

import sys
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from modesplit.errors import InputError

if TYPE_CHECKING:
    from modesplit_ensemble.request import Request

EXIT_ERROR, EXIT_BAD_INPUT, EXIT_UNSTABLE = 1, 2, 3

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

File = Annotated[Path, typer.Argument(metavar="FILE", help="The experiment, a YAML file.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, as in time.dt=60."),
]
Threads = Annotated[int | None, typer.Option(min=1, metavar="N", help="Threads for each run.")]
DryRun = Annotated[bool, typer.Option("--dry-run", "-n", help="Only list what would be done.")]


def main() -> None:
    try:
        app()
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_ERROR)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"modesplit {version('modesplit')}")
        raise typer.Exit


@app.callback()
def options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Which time step, filter and grid should an ocean model use?

    Exit status: 0 done, 2 bad input, 3 a single run went unstable, 1 anything else.
    """


@app.command()
def ensemble(
    file: File,
    overrides: Overrides = None,
    cores: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Cores to use here; by default all.")
    ] = None,
    threads: Threads = None,
    mpi: Annotated[
        int | None,
        typer.Option(min=2, metavar="N", help="Start N dask-mpi ranks; one is the scheduler."),
    ] = None,
    interface: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Network between the ranks; by default loopback."),
    ] = None,
    nanny: Annotated[
        bool, typer.Option(help="Restart ranks' workers that die. Some MPI builds forbid it.")
    ] = True,
    dry_run: DryRun = False,
) -> None:
    """Run every member of the sweep that is not done yet, and compare them."""
    from modesplit_ensemble.commands.ensemble import launch
    from modesplit_ensemble.request import MpiOptions

    if mpi and cores:
        raise InputError("--cores is for a local cluster; with --mpi, the ranks set the size")
    if not mpi and (interface or not nanny):
        raise InputError("--interface and --no-nanny need --mpi")
    cluster = MpiOptions(ranks=mpi, interface=interface, nanny=nanny) if mpi else None
    launch(_request(file, overrides).model_copy(update={"mpi": cluster}), cores, threads, dry_run)


@app.command()
def run(
    file: File,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.nc", help="The NetCDF file to write.")
    ],
    overrides: Overrides = None,
    threads: Threads = None,
) -> None:
    """Run the file's settings once, without its sweep."""
    from modesplit_ensemble.commands.run import run_once

    if not run_once(_request(file, overrides), output, threads):
        raise typer.Exit(EXIT_UNSTABLE)


@app.command()
def check(file: File, overrides: Overrides = None) -> None:
    """Validate an experiment; list its members, limits, memory and disk."""
    from modesplit_ensemble.commands.check import print_check

    print_check(_request(file, overrides))


@app.command()
def cases(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Only this case.")] = None,
) -> None:
    """List the cases, with their defaults and parameters."""
    from modesplit_ensemble.commands.cases import print_cases

    print_cases(name)


@app.command()
def clean(file: File, overrides: Overrides = None, dry_run: DryRun = False) -> None:
    """Remove the members that the sweep no longer has."""
    from modesplit_ensemble.commands.clean import remove_old_members

    remove_old_members(_request(file, overrides), dry_run)


def _request(file: Path, overrides: list[str] | None) -> "Request":
    from modesplit_ensemble.request import Request

    return Request(file=file, overrides=tuple(overrides or ()))
