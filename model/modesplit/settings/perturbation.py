"""The section that perturbs the start."""

from pydantic import Field, field_validator

from modesplit.settings.section import Section
from modesplit.settings.units import Integer, Number


class Perturbation(Section):
    """A seeded random change of the start."""

    amplitude: Number = Field(
        default=0.0, ge=0, description="Standard deviation, in each field's own unit; 0 is none."
    )
    seed: Integer = Field(default=0, ge=0, lt=2**31, description="Picks the random pattern.")
    fields: tuple[str, ...] | None = Field(
        default=None,
        description="Fields to perturb; null means the ocean's temperature, or all of another set.",
    )
    waves: Integer = Field(
        default=3, ge=0, le=64, description="Most whole waves of the pattern across the domain."
    )

    @field_validator("fields")
    @classmethod
    def _order_fields(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        """Order and repeats mean nothing, so they must not tell two runs apart."""
        if names == ():
            raise ValueError("name at least one field, or set perturbation.amplitude to 0")
        return names and tuple(sorted(set(names)))
