"""The arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated, Any

import typer

# What `modesplit init` writes, and the commands read if no file is named.
EXPERIMENT = Path("experiment.yaml")


def count(meaning: str) -> Any:
    return typer.Option(min=1, metavar="N", help=meaning)


def text(placeholder: str, meaning: str) -> Any:
    return typer.Option(metavar=placeholder, help=meaning)


def key_file(meaning: str) -> Any:
    return typer.Option(exists=True, dir_okay=False, metavar="FILE", help=meaning)


File = Annotated[Path, typer.Argument(metavar="FILE", help="The experiment, a YAML file.")]
Results = Annotated[
    Path, typer.Argument(metavar="FOLDER", help="An ensemble's folder, or its comparison.nc.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, as in time.dt=60."),
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Your own cases, schemes and measures."),
]
Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="OUT.nc", help="The NetCDF file to write.")
]
Cores = Annotated[int | None, count("Cores to use here; by default all.")]
Threads = Annotated[int | None, count("Threads for each run.")]
Memory = Annotated[str | None, text("SIZE", "Memory of each node, such as 64G.")]
Launcher = Annotated[
    str | None, text("COMMAND", "What starts the ranks; by default srun in Slurm, else mpiexec.")
]
Interface = Annotated[
    str | None, text("NAME", "Network between the ranks; by default the fastest that works.")
]
Nanny = Annotated[
    bool | None,
    typer.Option(
        "--nanny/--no-nanny", help="Restart ranks' workers that die. Some MPI builds forbid it."
    ),
]
StartTimeout = Annotated[
    str | None, text("T", "How long the ranks may take to start; by default 5 min.")
]
KeepMembers = Annotated[
    bool,
    typer.Option("--keep-members", help="Keep the members that other code finished; rerun none."),
]
DryRun = Annotated[bool, typer.Option("--dry-run", "-n", help="Only list what would be done.")]
