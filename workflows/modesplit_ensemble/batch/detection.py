"""Which batch system is installed. Several systems call their command qsub."""

import os
import re
import shutil
from pathlib import Path

from modesplit.errors import InputError
from modesplit_ensemble.programs import answer

_SCRIPT_BYTES = 2**16
_BY_HAND = (
    "and submit writes jobs only for Slurm, OpenPBS and PBS Professional. In a job script of your "
    "own, run `modesplit ensemble FILE --mpi N --inclusive-workers` with the job's number of tasks"
)


def installed_system() -> str:
    """The system to use if none is named. Slurm comes first, because it may bring a qsub."""
    if shutil.which("sbatch") or not shutil.which("qsub"):
        return "slurm"
    refuse_other_qsub()
    return "pbs"


def refuse_other_qsub() -> None:
    """Refuse a qsub that would ignore or misread a PBS script's requests.

    One that is not recognised passes, since sites wrap the qsub of PBS in scripts of their own.
    """
    if not (qsub := shutil.which("qsub")):
        return
    if _is_slurms_wrapper(Path(qsub)):
        raise InputError(
            f"{qsub} is Slurm's imitation of qsub, not PBS. Give --batch-system slurm, with "
            "Slurm's sbatch on your PATH"
        )
    version = answer(qsub, "--version")
    if "pbs_version" in version:
        return
    if re.search(r"^version: *\d", version, re.IGNORECASE | re.MULTILINE):
        raise InputError(f"{qsub} belongs to Torque, {_BY_HAND}")
    if _is_grid_engines(qsub, version):
        raise InputError(f"{qsub} belongs to Grid Engine, {_BY_HAND}")


def _is_slurms_wrapper(qsub: Path) -> bool:
    """It is a Perl script, and has no option that tells its version."""
    try:
        with qsub.open("rb") as stream:
            return bool(re.search(rb"^use Slurm\b", stream.read(_SCRIPT_BYTES), re.MULTILINE))
    except OSError:
        return False


def _is_grid_engines(qsub: str, version: str) -> bool:
    """Its commands need SGE_ROOT and come with qconf, and their help starts like "SGE 8.1.9"."""
    if "SGE_ROOT" in os.environ or Path(qsub).with_name("qconf").exists():
        return True
    answers = f"{version}\n{answer(qsub, '-help')}"
    return bool(re.search(r"^(OGS/GE|[SUA]?GE) \d|SGE_ROOT", answers, re.MULTILINE))
