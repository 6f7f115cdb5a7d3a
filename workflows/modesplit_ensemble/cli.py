"""The `modesplit` command. Each command imports what it needs, so that the others stay fast."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from modesplit.errors import InputError
from modesplit_ensemble.commands.options import (
    EXPERIMENT,
    Cores,
    DryRun,
    File,
    Interface,
    KeepMembers,
    Launcher,
    Memory,
    Nanny,
    Output,
    Overrides,
    Plugins,
    Results,
    StartTimeout,
    Threads,
    count,
    key_file,
    text,
)
from modesplit_ensemble.locales import escape_what_cannot_be_printed, restart_for_file_names

if TYPE_CHECKING:
    from modesplit_ensemble.sweep.request import Request

EXIT_ERROR, EXIT_BAD_INPUT, EXIT_UNSTABLE = 1, 2, 3

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def main() -> None:
    restart_for_file_names()
    escape_what_cannot_be_printed()
    try:
        app()
    except (InputError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_ERROR)


def _show_version(wanted: bool) -> None:
    if wanted:
        from modesplit.system.source_hash import version

        print(f"modesplit {version()}")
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
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="It is made if it is missing.")],
) -> None:
    """Set up a folder of your own, with an experiment and a Snakefile."""
    from modesplit_ensemble.commands.init import set_up

    set_up(folder)


@app.command()
def ensemble(
    file: File = EXPERIMENT,
    overrides: Overrides = None,
    plugins: Plugins = None,
    cores: Cores = None,
    threads: Threads = None,
    memory: Memory = None,
    mpi: Annotated[
        str | None,
        text("N", "Start N dask-mpi ranks, or 'all' that the job holds; one is the scheduler."),
    ] = None,
    inclusive: Annotated[
        bool, typer.Option("--inclusive-workers", help="The scheduler's rank runs a worker too.")
    ] = False,
    launcher: Launcher = None,
    interface: Interface = None,
    nanny: Nanny = None,
    start_timeout: StartTimeout = None,
    scheduler: Annotated[
        str | None, text("ADDRESS|FILE", "Use a Dask scheduler that already runs.")
    ] = None,
    tls_ca_file: Annotated[Path | None, key_file("That cluster's certificate authority.")] = None,
    tls_cert: Annotated[Path | None, key_file("This client's certificate.")] = None,
    tls_key: Annotated[Path | None, key_file("This client's private key.")] = None,
    dry_run: DryRun = False,
    keep_members: KeepMembers = False,
) -> None:
    """Run every member of the sweep that is not done yet, and compare them."""
    from modesplit_ensemble.commands import cluster_options

    if sum(choice is not None for choice in (cores, mpi, scheduler)) > 1:
        raise InputError("give only one of --cores (a local cluster), --mpi and --scheduler")
    machine = {
        "memory_per_node": cluster_options.memory(memory),
        "mpi": cluster_options.mpi(
            mpi, threads or 1, inclusive, launcher, interface, nanny is not False, start_timeout
        ),
        "attach": cluster_options.attach(scheduler, tls_ca_file, tls_cert, tls_key),
    }
    from modesplit_ensemble.commands.ensemble import launch

    request = _request(file, overrides, plugins, keep_members)
    launch(request.model_copy(update=machine), cores, threads, dry_run)


@app.command()
def submit(
    context: typer.Context,
    file: File = EXPERIMENT,
    overrides: Overrides = None,
    plugins: Plugins = None,
    site: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", envvar="MODESPLIT_SITE", help="A YAML file of the options below."
        ),
    ] = None,
    nodes: Annotated[int | None, count("Nodes to ask for.")] = None,
    time: Annotated[
        str | None, text("T", "The time limit, as 02:30:00, 1-12:00:00 or '90 min'.")
    ] = None,
    account: Annotated[str | None, text("NAME", "The account to charge.")] = None,
    partition: Annotated[
        str | None,
        typer.Option("--partition", "--queue", metavar="NAME", help="The partition or queue."),
    ] = None,
    tasks_per_node: Annotated[
        int | None, count("Workers on each node; by default Slurm's nodes are filled.")
    ] = None,
    threads: Threads = None,
    memory: Memory = None,
    job_name: Annotated[str | None, text("NAME", "By default the experiment's name.")] = None,
    warning: Annotated[
        str | None, text("T", "Save checkpoints this long before the limit; by default 5 min.")
    ] = None,
    setup: Annotated[
        list[str] | None, text("LINE", "A shell line to run first, such as 'module load mpich'.")
    ] = None,
    directives: Annotated[
        list[str] | None,
        typer.Option("--directive", metavar="OPTION", help="Another #SBATCH or #PBS line."),
    ] = None,
    launcher: Launcher = None,
    interface: Interface = None,
    nanny: Nanny = None,
    start_timeout: StartTimeout = None,
    batch_system: Annotated[
        str | None, text("slurm|pbs", "By default the one that is installed.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", "-n", help="Only print the script.")
    ] = False,
    keep_members: KeepMembers = False,
) -> None:
    """Write a batch script for the ensemble, and submit it to Slurm or PBS."""
    from modesplit_ensemble.batch.job import Job, read_job
    from modesplit_ensemble.commands.submit import submit_job

    # An option that can be repeated is empty when it is not given.
    given = {key: context.params[key] for key in Job.model_fields}
    job = read_job(site, {key: value for key, value in given.items() if value not in ((), [])})
    submit_job(_request(file, overrides, plugins, keep_members), job, dry_run)


@app.command()
def run(
    output: Output,
    file: File = EXPERIMENT,
    overrides: Overrides = None,
    plugins: Plugins = None,
    threads: Threads = None,
    profile: Annotated[
        bool, typer.Option("--profile", help="Print the time by component.")
    ] = False,
) -> None:
    """Run the file's settings once, without its sweep."""
    from modesplit_ensemble.commands.run import run_once

    if not run_once(_request(file, overrides, plugins), output, threads, profile):
        raise typer.Exit(EXIT_UNSTABLE)


@app.command()
def check(
    file: File = EXPERIMENT,
    overrides: Overrides = None,
    plugins: Plugins = None,
    predict: Annotated[
        bool, typer.Option(help="Predict the largest stable steps, in a few seconds each.")
    ] = True,
    members: Annotated[
        bool, typer.Option("--members", help="List every member, in place of their summary.")
    ] = False,
    keep_members: KeepMembers = False,
) -> None:
    """Validate an experiment, flag steps past their limits, and give its memory and disk."""
    from modesplit_ensemble.commands.check import print_check

    print_check(_request(file, overrides, plugins, keep_members), predict, members)


@app.command()
def analyze(
    output: Output,
    file: File = EXPERIMENT,
    overrides: Overrides = None,
    plugins: Plugins = None,
    cores: Cores = None,
) -> None:
    """Predict stability and dispersion from the real step, without running the case."""
    from modesplit_ensemble.commands.analyze import write_analysis

    if not write_analysis(_request(file, overrides, plugins), output, cores):
        raise typer.Exit(EXIT_ERROR)


@app.command()
def recommend(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="An ensemble's folder, or its comparison.nc.")
    ],
    tolerance: Annotated[
        float | None, text("X", "The largest error or relative change to accept [default: 0.1].")
    ] = None,
    measure: Annotated[
        str | None,
        text("NAME", "What the tolerance applies to [default: error, or a statistic in chaos]."),
    ] = None,
    allow: Annotated[
        list[str] | None,
        text(
            "FAULT",
            "Consider a scheme although its computational mode is 'undamped', or although it is "
            "'growing' at any step. Give the option twice for both.",
        ),
    ] = None,
) -> None:
    """Name the cheapest members that meet a tolerance, and say why."""
    from modesplit_ensemble.commands.recommend import print_advice

    print_advice(results, tolerance, measure, allow or ())


@app.command()
def compare(
    first: Results,
    second: Results,
    measures: Annotated[
        list[str] | None,
        typer.Option("--measure", metavar="NAME", help="Show this measure. It can be repeated."),
    ] = None,
    tolerance: Annotated[
        float | None, text("X", "The tolerance of each sweep's advice [default: 0.1].")
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every member and every swept value.")
    ] = False,
) -> None:
    """Set two sweeps side by side: the settings that differ, and the measures."""
    from modesplit_ensemble.commands.compare import print_side_by_side

    print_side_by_side(first, second, measures or [], tolerance, everything)


@app.command()
def report(results: Results) -> None:
    """Draw the report again from finished results, old or new. Nothing is run."""
    from modesplit_ensemble.commands.report import redraw_report

    redraw_report(results)


@app.command()
def cases(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Only this case.")] = None,
    plugins: Plugins = None,
) -> None:
    """List the cases, with their defaults and parameters."""
    from modesplit_ensemble.commands.cases import print_cases

    print_cases(name, plugins or ())


@app.command()
def clean(
    file: File = EXPERIMENT,
    overrides: Overrides = None,
    plugins: Plugins = None,
    dry_run: DryRun = False,
    keep_members: Annotated[
        bool,
        typer.Option(help="Spare the members that other code finished, until they are run again."),
    ] = True,
    earlier: Annotated[
        bool,
        typer.Option("--earlier", help="Remove the earlier comparisons too, and their members."),
    ] = False,
) -> None:
    """Remove the members that the sweep no longer has."""
    from modesplit_ensemble.commands.clean import remove_old_members

    remove_old_members(_request(file, overrides, plugins, keep_members), dry_run, earlier)


def _request(
    file: Path, overrides: list[str] | None, plugins: list[Path] | None, keep_members: bool = False
) -> "Request":
    from modesplit_ensemble.sweep.request import Request

    return Request(
        file=file,
        overrides=tuple(overrides or ()),
        plugins=tuple(plugins or ()),
        keep_members=keep_members,
    )
