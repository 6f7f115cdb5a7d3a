"""The experiments that are measured."""

from pathlib import Path
from typing import Any

from modesplit.configuration.experiment import resolve
from modesplit.settings import Settings
from modesplit.settings.documents.reading import read_document, with_value

ROOT = Path(__file__).resolve().parents[1]
MATCHED = ROOT / "benchmarks" / "matched.yaml"
DEFAULT_ENSEMBLE = ROOT / "configs" / "default.yaml"
Size = tuple[int, int, int]
Changes = dict[str, Any]  # Values by dotted key.
MATCHED_SIZE: Size = (128, 128, 32)


def matched(changes: Changes) -> Settings:
    """The matched set-up, with some settings changed."""
    document = read_document(MATCHED)
    for key, value in changes.items():
        document = with_value(document, key, value)
    return resolve(document)


def resized(size: Size) -> Changes:
    """Another number of cells of the same width, so that the same step serves."""
    settings, (nx, ny, nz) = matched({}), size
    return {
        "grid.nx": nx,
        "grid.ny": ny,
        "grid.nz": nz,
        "domain.lx": settings.domain.lx / settings.grid.nx * nx,
        "domain.ly": settings.domain.ly / settings.grid.ny * ny,
    }


def label(size: Size) -> str:
    """As in 128x128x32."""
    return "x".join(map(str, size))
