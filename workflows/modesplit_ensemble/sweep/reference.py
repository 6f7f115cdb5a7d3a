"""The section that turns the reference runs off, or asks for a finer one."""

from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from modesplit.settings import Section
from modesplit.settings.units import Integer


class Reference(Section):
    """The runs that the members are measured against."""

    run: StrictBool = Field(
        default=True,
        description="Make reference runs; without them, errors need an exact solution.",
    )
    refine: Annotated[Integer, Field(ge=2)] | None = Field(
        default=None,
        description="Without an exact solution, measure error against a run this many times finer.",
    )

    @model_validator(mode="after")
    def _refine_needs_a_run(self) -> Self:
        if self.refine and not self.run:
            raise ValueError("refine asks for a finer run, but run is false; remove one of the two")
        return self
