"""What the workflow's jobs do."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from PIL import Image

from modesplit.io.history import open_member
from modesplit.runs.identity import code_hash, run_key
from modesplit.settings import Settings
from verification.definitions import require_finished
from verification.studies import STUDIES

_WIDTH_INCHES, _DOTS_PER_INCH = 10, 100
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.handlelength": 1.5,
}


def run_name(case: str, label: str, settings: Settings) -> str:
    """A name that changes with the settings and with the solver's code."""
    key = hashlib.sha256((run_key(settings) + code_hash()).encode()).hexdigest()[:12]
    return f"{case}_{settings.grid.staggering}_{label}_{key}"


def assess(case: str, paths: Mapping[str, Mapping[str, str]], findings: str, picture: str) -> None:
    """Measure and draw a case, given the path of each history by staggering and label."""
    study, found = STUDIES[case], {}
    matplotlib.rcParams.update(_STYLE)
    figure = Figure((_WIDTH_INCHES, study.figure_height), _DOTS_PER_INCH, layout="constrained")
    halves = figure.subfigures(1, len(study.staggerings), squeeze=False, wspace=0.04)[0]
    for staggering, half in zip(study.staggerings, halves, strict=True):
        histories = {label: open_member(path) for label, path in paths[staggering].items()}
        require_finished(histories)
        found[staggering] = study.measure(histories)
        if len(halves) > 1:
            half.suptitle(f"{staggering} grid", fontweight="bold")
        study.draw(half, histories)
        for history in histories.values():
            history.close()
    Path(findings).write_text(json.dumps(found, default=float), "utf-8")
    figure.savefig(picture)
    Image.open(picture).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(picture)
