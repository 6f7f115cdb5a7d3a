"""The section that asks for a finer reference run."""

from typing import Annotated

from pydantic import Field

from modesplit.settings import Section
from modesplit.settings.units import Integer


class Reference(Section):
    """The runs that the members are measured against."""

    refine: Annotated[Integer, Field(ge=2)] | None = Field(
        default=None,
        description="Without an exact solution, measure error against a run this many times finer.",
    )
