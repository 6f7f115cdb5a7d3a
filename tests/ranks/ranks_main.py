"""What each rank of a test's MPI job does: FOLDER, and the step after which one rank stops."""

import json
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

from modesplit.configuration.experiment import load
from modesplit.errors import StoppedError
from modesplit.parallel.launch import launched_team
from modesplit.runs.execution import run_to_file

folder, stop_after, team = Path(sys.argv[1]), int(sys.argv[2]), launched_team()
for name, settings in json.loads((folder / "experiments.json").read_text()).items():
    steps = count(1)
    with suppress(StoppedError):
        run_to_file(
            load(settings),
            folder / f"{name}.nc",
            log=print if team.leads else None,
            stop=lambda steps=steps: next(steps) == stop_after and team.rank == team.size - 1,
            team=team,
        )
