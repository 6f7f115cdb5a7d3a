"""The section that says what lies beyond the open edges, and how the layers meet it."""

from typing import Literal

from pydantic import Field

from modesplit.settings.files import Files
from modesplit.settings.section import ExtendedSection


class Boundaries(ExtendedSection):
    """What happens at the edges that domain.open_edges names."""

    method: Literal["radiation", "clamped", "relaxation"] = Field(
        default="radiation",
        description="How an open edge meets the outside: waves radiate out through it, it is "
        "clamped to the outside values, or a zone beside it is relaxed towards them.",
    )
    file: Files = Field(
        default=None,
        description="Data file of the outside values, steady or along time: ROMS's boundary "
        "file, or fields that cover the open edges. It may be a list of files or a pattern.",
    )
