"""Handing a script to the batch system, and telling the user how to follow the job."""

import os
import re
import shlex
import shutil
import subprocess
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from modesplit.errors import InputError
from modesplit_ensemble.batch import slurm_logs
from modesplit_ensemble.batch.detection import refuse_other_qsub
from modesplit_ensemble.batch.job import Job
from modesplit_ensemble.batch.sbatch_options import directed, replaced_keys, weigh_variables

# They are the user's settings, and the others describe the job that this command runs in.
_SLURM_SETTINGS = ("SLURM_CONF", "SLURM_CLUSTERS", "SLURM_HINT", "SLURM_JWT", "SLURM_MPI_TYPE")


@dataclass(frozen=True)
class Receipt:
    """A submitted job, with its files and the commands that watch and cancel it, by label."""

    job: str
    hints: dict[str, str]


class BatchSystem(ABC):
    """A batch system, for one job."""

    command: tuple[str, ...]
    # Sites print banners around the line that holds the job's id.
    id_line: str

    def __init__(self, job: Job) -> None:
        self._job = job

    def check_installed(self) -> None:
        if not shutil.which(self.command[0]):
            raise InputError(
                f"there is no {self.command[0]} here. Submit from a login node, choose the other "
                "--batch-system, or print the script with --dry-run"
            )

    def notes(self, dry_run: bool) -> list[str]:
        """What the environment adds to the job, and which of its variables are set aside."""
        variables = self._variables()
        notes = [
            f"{name}={os.environ[name]} is ignored, because {objection}."
            if objection
            else f"{name}={os.environ[name]} in the environment applies to this job."
            for name, objection in variables.items()
        ]
        if dry_run and (ignored := [name for name, objection in variables.items() if objection]):
            notes.append(
                f"To submit this script yourself, first run `unset {' '.join(ignored)}`, because "
                f"{self.command[0]} lets the environment override a script."
            )
        return notes

    @abstractmethod
    def hand_in(self, script: Path, name: str) -> Receipt:
        """Submit the script of the job with this name. The system's own notes go to the user."""

    @abstractmethod
    def _variables(self) -> dict[str, str | None]:
        """The variables that bear on the job, each with the reason to hide it, if there is one."""

    def _environment(self) -> dict[str, str]:
        objections = self._variables()
        return {name: value for name, value in os.environ.items() if not objections.get(name)}

    def _submit(self, script: Path) -> re.Match[str]:
        answer = subprocess.run(
            [*self.command, script.absolute()],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            env=self._environment(),
            text=True,
            errors="replace",
            check=False,
        )
        if answer.returncode or not answer.stdout.strip():
            raise OSError(f"{answer.stdout}{self.command[0]} did not accept {script}")
        lines = [line.strip() for line in reversed(answer.stdout.splitlines())]
        # Failing a line of its own, the id is the last word, as in "Submitted batch job 12".
        for text in [*lines, answer.stdout.split()[-1]]:
            if found := re.fullmatch(self.id_line, text):
                return found
        raise OSError(
            f"{answer.stdout}{self.command[0]} took {script}, but its answer holds no job id of "
            "the expected form. Look for the job in the queue before you submit it again"
        )


class Slurm(BatchSystem):
    command = ("sbatch", "--parsable")
    id_line = r"(\d+)(?:;(\S+))?"

    def notes(self, dry_run: bool) -> list[str]:
        return [*replaced_keys(self._job), *super().notes(dry_run)]

    def hand_in(self, script: Path, name: str) -> Receipt:
        logs = slurm_logs.slurm_logs(self._job)
        logs.make_folders()
        job_id, cluster = self._submit(script).groups()
        # An id means another job, or none, on a cluster other than the job's own.
        where = ["-M", cluster] if cluster else []
        renamed = self._environment().get("SBATCH_JOB_NAME") or directed(self._job, "job-name")
        return Receipt(
            f"{job_id} on cluster {cluster}" if cluster else job_id,
            {
                **logs.paths(job_id, renamed or name),
                "watch": shlex.join(["squeue", *where, "-j", job_id]),
                "cancel": shlex.join(["scancel", *where, job_id]),
            },
        )

    def _variables(self) -> dict[str, str | None]:
        variables = weigh_variables(self._job, os.environ)
        if self._job.time_from_environment and not directed(self._job, "time"):
            variables["SBATCH_TIMELIMIT"] = None
        return variables

    def _environment(self) -> dict[str, str]:
        """Slurm passes the environment on, and does not reset all that it said of an outer job."""
        outer = ("SLURM_",) if "SLURM_JOB_ID" in os.environ else ()
        return {
            name: value
            for name, value in super()._environment().items()
            if not name.startswith(outer) or name.startswith(_SLURM_SETTINGS)
            if name not in slurm_logs.VARIABLES.values()
        }


class Pbs(BatchSystem):
    command = ("qsub",)
    id_line = r"(\d+)(?:\[\])?(?:\.\S+)?"

    def check_installed(self) -> None:
        super().check_installed()
        refuse_other_qsub()

    def hand_in(self, script: Path, name: str) -> Receipt:
        found = self._submit(script)
        job_id = shlex.quote(found[0])
        output = f"{name}.o{found[1]}"
        for words in self._job.directives:
            if words[0] == "-o" and len(words) > 1:
                output = words[1]
        hints = {"output": output, "watch": f"qstat {job_id}", "cancel": f"qdel {job_id}"}
        return Receipt(found[0], hints)

    def _variables(self) -> dict[str, str | None]:
        if os.environ.get("PBS_DPREFIX", "#PBS") == "#PBS":
            return {}
        return {"PBS_DPREFIX": "qsub would not read the script's #PBS lines"}


SYSTEMS: dict[str, type[Slurm | Pbs]] = {"slurm": Slurm, "pbs": Pbs}
