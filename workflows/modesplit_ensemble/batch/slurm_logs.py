"""Where a Slurm job's output goes.

Slurm joins a log's name to the job's folder, and then reads the whole path as a pattern: % starts
a field, and a backslash turns all fields off and is dropped. If the result cannot be opened, the
job fails before its script starts, and leaves no log.
"""

import getpass
import os
import re
from dataclasses import dataclass
from pathlib import Path

from modesplit.errors import InputError
from modesplit_ensemble.batch.job import Job
from modesplit_ensemble.batch.sbatch_options import directed

USUAL_PATTERN = "modesplit-%j.log"
# The script holds the values of these, so that a folder's name can be escaped in them.
VARIABLES = {"output": "SBATCH_OUTPUT", "error": "SBATCH_ERROR"}
_FIELD = re.compile(r"%(\d*)(.)")


@dataclass(frozen=True)
class SlurmLogs:
    """The patterns of a job's logs by sbatch's option, and the folder that they start from."""

    patterns: dict[str, str]
    folder: Path

    @property
    def opened_by_script(self) -> bool:
        """Whether no directive can name the folder, so that the script must open the log."""
        return self.patterns["output"] == USUAL_PATTERN and not _fits_a_pattern(self.folder)

    def for_sbatch(self) -> dict[str, str]:
        """The values of the options, with the folder's name kept from being read as a pattern."""
        return {option: self._escaped(option) for option in self.patterns}

    def make_folders(self) -> None:
        """Not every version of Slurm makes the folder of a log."""
        for pattern in self.patterns.values():
            if not re.search(r"[%\\]", str(Path(pattern).parent)):
                (self.folder / pattern).parent.mkdir(parents=True, exist_ok=True)

    def paths(self, job_id: str, job_name: str) -> dict[str, str]:
        """The logs of a submitted job. Fields that are not known yet, such as its node, stay."""

        def fill(field: re.Match[str]) -> str:
            if field[2] in "jJA":
                return job_id.zfill(min(int(field[1] or 0), 10))
            if field[2] == "u":
                return getpass.getuser()
            return {"%": "%", "x": job_name}.get(field[2], field[0])

        start = Path() if self.folder == Path.cwd() or self.opened_by_script else self.folder
        return {
            option: str(
                start / (text.replace("\\", "") if "\\" in text else _FIELD.sub(fill, text))
            )
            for option, text in self.patterns.items()
        }

    def _escaped(self, option: str) -> str:
        pattern = self.patterns[option]
        if option == "output" and self.opened_by_script:
            return os.devnull
        if Path(pattern).is_absolute() or not re.search(r"[%\\]", str(self.folder)):
            return pattern
        if not _fits_a_pattern(self.folder):
            raise InputError(
                f"--{option}={pattern}: Slurm cannot write a log in {str(self.folder)!r}, because "
                f"of its name. Give an absolute path in the directive or in {VARIABLES[option]}"
            )
        folder = str(self.folder) if "\\" in pattern else str(self.folder).replace("%", "%%")
        return f"{folder}/{pattern}"


def slurm_logs(job: Job) -> SlurmLogs:
    """The logs that the job's directives name, or else the environment."""
    patterns = {"output": USUAL_PATTERN}
    for option, variable in VARIABLES.items():
        if pattern := directed(job, option) or os.environ.get(variable):
            if not pattern.isprintable():
                raise InputError(f"{variable}: expected one line of text, got {pattern!r}")
            patterns[option] = os.devnull if pattern.lower() == "none" else pattern
    return SlurmLogs(patterns, Path.cwd() / (directed(job, "chdir") or ""))


def _fits_a_pattern(folder: Path) -> bool:
    """Nothing escapes a backslash, and a path with a % must go on one line of the script."""
    return "\\" not in str(folder) and ("%" not in str(folder) or str(folder).isprintable())
