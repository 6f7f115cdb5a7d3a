"""Handing a script to the batch system."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from modesplit.errors import InputError

# They say how to reach Slurm, and the others describe the job that this command runs in.
_SLURM_SETTINGS = ("SLURM_CONF", "SLURM_CLUSTERS", "SLURM_JWT")


@dataclass(frozen=True)
class BatchSystem:
    submit: tuple[str, ...]
    watch: str
    cancel: str
    output: str

    def check_installed(self) -> None:
        if not shutil.which(self.submit[0]):
            raise InputError(
                f"there is no {self.submit[0]} here. Submit from a login node, choose the other "
                "--batch-system, or print the script with --dry-run"
            )

    def hand_in(self, script: Path) -> str:
        """Submit the script, and return the job's id. The system's own notes go to the user."""
        answer = subprocess.run(
            [*self.submit, script.absolute()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            env=_environment(),
            text=True,
            errors="replace",
            check=False,
        )
        if answer.returncode or not answer.stdout.strip():
            raise OSError(f"{answer.stdout}{self.submit[0]} did not accept {script}")
        # Sites print banners before the id, and Slurm may add ";cluster".
        return answer.stdout.split()[-1].partition(";")[0]


SYSTEMS = {
    "slurm": BatchSystem(
        ("sbatch", "--parsable"), "squeue -j", "scancel", "modesplit-{number}.log"
    ),
    "pbs": BatchSystem(("qsub",), "qstat", "qdel", "{name}.o{number}"),
}


def _environment() -> dict[str, str]:
    """Slurm passes the environment on, and does not reset all that it said of an outer job."""
    if "SLURM_JOB_ID" not in os.environ:
        return dict(os.environ)
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("SLURM_") or name.startswith(_SLURM_SETTINGS)
    }
