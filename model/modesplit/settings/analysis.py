"""The section that says how stability is predicted and searched for. It changes no run."""

from typing import Literal

from pydantic import Field, StrictBool

from modesplit.settings.section import Section
from modesplit.settings.units import Integer, Number


class Analysis(Section):
    """The prediction of stability, and the search that tests it."""

    predict: StrictBool = Field(
        default=True, description="Put the predicted limit and dispersion in the comparison."
    )
    tolerance: Number = Field(
        default=1e-4, ge=1e-7, le=0.01, description="Growth per step that counts as unstable."
    )
    method: Literal["auto", "eigenvalues", "local"] = Field(
        default="auto",
        description="Over walls and topography, use the whole grid's eigenvalues or one column's "
        "Fourier modes; auto takes eigenvalues on small grids.",
    )
    search: StrictBool = Field(
        default=False, description="Also find the largest stable step by running the case."
    )
    search_steps: Integer = Field(
        default=4000, ge=100, description="Steps in a trial that does not end early, at least."
    )
