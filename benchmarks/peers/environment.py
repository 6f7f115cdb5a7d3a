"""Veros's own virtual environment, and its time for a step."""

import subprocess
import sys
from functools import cache
from pathlib import Path

from benchmarks.bench import Bench, MeasurementError, result_of
from benchmarks.experiments import Size

_HERE = Path(__file__).parent
_REQUIREMENTS, _ENVIRONMENT = _HERE / "requirements.txt", _HERE / ".venv"


@cache
def veros_seconds(bench: Bench, size: Size) -> float:
    """One step, on the core that modesplit is timed on."""
    command = [str(_python()), str(_HERE / "veros_step.py"), *map(str, size)]
    return result_of(bench.start(command, environment={"JAX_PLATFORMS": "cpu"}))


def _python() -> Path:
    """The environment is made anew whenever the pinned versions change."""
    python, installed = _ENVIRONMENT / "bin" / "python", _ENVIRONMENT / "installed.txt"
    wanted = _REQUIREMENTS.read_text()
    if not (python.exists() and installed.exists() and installed.read_text() == wanted):
        print(f"  installing Veros and JAX in {_ENVIRONMENT}", flush=True)
        install = ["install", "--quiet", "--disable-pip-version-check", "-r", str(_REQUIREMENTS)]
        try:
            subprocess.run([sys.executable, "-m", "venv", "--clear", _ENVIRONMENT], check=True)
            subprocess.run([python, "-m", "pip", *install], check=True)
        except subprocess.CalledProcessError as error:
            raise MeasurementError(f"Veros could not be installed: {error}") from error
        installed.write_text(wanted)
    return python
