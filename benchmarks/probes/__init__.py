"""Measurements that need a process of their own. Each takes JSON arguments and prints JSON."""

import json
import sys
from collections.abc import Callable
from typing import Any

READY = "ready"  # What a probe says before it waits for another.


def answer(measure: Callable[..., Any]) -> None:
    """Call a probe with the arguments on the command line. A result of None is not printed."""
    if (result := measure(**json.loads(sys.argv[1]))) is not None:
        print(json.dumps(result), flush=True)
