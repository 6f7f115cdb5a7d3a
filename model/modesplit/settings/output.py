"""The sections that say what is written, and when."""

from pathlib import Path
from typing import Annotated, Literal, get_args

from pydantic import Field, field_validator

from modesplit.settings.sections import Section
from modesplit.settings.units import Duration

OutputVariable = Literal["eta", "temperature", "u", "v", "w", "thickness"]


class Output(Section):
    """What is written, and where."""

    interval: Annotated[Duration, Field(gt=0)] | None = Field(
        default=None, description="Time between records; null keeps only the start and the end."
    )
    variables: tuple[OutputVariable, ...] | None = Field(
        default=None, description="Fields to write; null writes all."
    )
    precision: Literal["float64", "float32"] = Field(
        default="float64", description="Precision of the written fields."
    )
    directory: Path = Field(
        default=Path("results"), description="Folder that holds each ensemble's own."
    )

    @field_validator("variables")
    @classmethod
    def _order_variables(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        """Order and repeats mean nothing, so they must not tell two runs apart."""
        return names and tuple(name for name in get_args(OutputVariable) if name in names)
