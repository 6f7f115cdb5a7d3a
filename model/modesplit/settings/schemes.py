"""The sections that choose the time schemes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, StrictBool, field_validator, model_validator

from modesplit.schemes.filters import FILTERS
from modesplit.schemes.production import SCHEMES
from modesplit.schemes.registry import STEPPERS
from modesplit.schemes.steppers.adams_bashforth import ADAMS_BASHFORTH
from modesplit.settings.section import Section
from modesplit.settings.spelling import Form, OpenChoice, spelt
from modesplit.settings.units import Duration, Integer, Number, read_integer

STEPPER_NAMES, FILTER_NAMES = OpenChoice(STEPPERS), OpenChoice(FILTERS)
if TYPE_CHECKING:
    SchemeName = str
else:
    SchemeName = Literal[tuple(SCHEMES)]
TermTreatment = Literal["stepper", "forward", "last_stage"]


def takes_no_filter(time: Any) -> bool:
    """Whether a time section, as it was typed, chooses a stepper that cannot be filtered."""
    if not (isinstance(time, Mapping) and "stepper" in time):
        return False
    filtered = [name for name, each in STEPPERS.items() if each.takes_filters]
    return spelt(time["stepper"], STEPPERS) not in filtered


class Time(Section):
    """The long step."""

    dt: Duration = Field(default=600.0, gt=0, description="Longest time step.")
    end: Duration = Field(default=86400.0, gt=0, description="Length of the run.")
    scheme: SchemeName | None = Field(
        default=None,
        description="A production model's scheme. It supplies the defaults of time, free_surface "
        "and advection, and any key that you set overrides it.",
    )
    stepper: Annotated[str, STEPPER_NAMES] = Field(default="leapfrog", description="Time stepper.")
    chi: Number = Field(
        default=0.1, ge=-0.5, description="Off-centring of quasi-AB2; -0.5 is Euler."
    )
    startup: Literal["runge_kutta", "euler"] = Field(
        default="runge_kutta",
        description="First steps of a multistep scheme; euler goes on with AB2.",
    )
    filter: Annotated[str, FILTER_NAMES] = Field(
        default="raw",
        description="Leapfrog's time filter. With another stepper the default is none.",
    )
    gamma: Number = Field(
        default=0.1, ge=0, lt=1, description="Strength of the RA and RAW filters."
    )
    alpha: Number = Field(
        default=0.53, ge=0, le=1, description="Share of RAW's correction given to the middle level."
    )
    beta: Number = Field(default=0.4, ge=0, lt=1, description="Strength of the hoRA filter.")
    staggered: StrictBool = Field(
        default=False,
        description="Step velocity and density in turn, for a longer step under internal waves. "
        "Under Adams-Bashforth, time.pressure then defaults to forward.",
    )
    filtered: Literal["content", "concentration"] = Field(
        default="content",
        description="What the filter smooths of a tracer; only content conserves it.",
    )
    mass_fixer: StrictBool = Field(
        default=False, description="After each step, add to each tracer uniformly what it has lost."
    )
    stiff: Literal[
        "explicit", "backward_euler", "crank_nicolson", "integrating_factor", "substeps"
    ] = Field(default="backward_euler", description="Treatment of the equations' stiff term.")
    stiff_substeps: Integer = Field(
        default=10, gt=0, description="Substeps of the stiff term that span one dt."
    )
    coupling: Literal["impulse", "averaged"] = Field(
        default="averaged",
        description="Sources under leapfrog: at level n, or the mean of n +/- 1/2.",
    )
    physics_interval: Annotated[Duration, Field(gt=0)] | None = Field(
        default=None,
        description="Time for which sources are held; null evaluates them at every step.",
    )
    courant: Annotated[Number, Field(gt=0)] | None = Field(
        default=None, description="Target Courant number of an adaptive step, whose maximum is dt."
    )
    momentum_advection: TermTreatment = Field(
        default="stepper",
        description="Step momentum advection with the stepper, "
        "by forward Euler, or by forward Euler in the last stage alone.",
    )
    rotation: TermTreatment = Field(
        default="stepper",
        description="Step the Coriolis force with the stepper, "
        "by forward Euler, or by forward Euler in the last stage alone.",
    )
    pressure: TermTreatment = Field(
        default="stepper",
        description="Step the hydrostatic pressure gradient with the stepper, "
        "by forward Euler, or by forward Euler in the last stage alone.",
    )
    lateral_mixing: TermTreatment = Field(
        default="stepper",
        description="Step horizontal viscosity and diffusion with the stepper, "
        "by forward Euler, or by forward Euler in the last stage alone.",
    )
    vertical_mixing: Literal["every_stage", "last_stage"] = Field(
        default="every_stage",
        description="The stages of a step that include the ocean's vertical mixing, and a stiff "
        "or implicit drag.",
    )
    drag: Literal["stiff", "stepper", "explicit", "capped", "implicit"] = Field(
        default="stiff",
        description="Step the bottom drag as time.stiff says, with the stepper, by forward "
        "Euler, by forward Euler with a cap, or by backward Euler.",
    )
    tracers: Literal["stepper", "forward", "predictor_corrector"] = Field(
        default="stepper",
        description="Step the ocean's tracers with the stepper, forward in time, or by ROMS's "
        "predictor and corrector.",
    )
    shuman: StrictBool = Field(
        default=False,
        description="Average the flow that carries the tracers in the last stage of rk3_thirds or "
        "lf_am3, which lengthens the step that internal waves allow.",
    )
    predictor_fraction: Number = Field(
        default=0.6,
        ge=0.5,
        le=1,
        description="Share of the step at which predictor_corrector evaluates its corrector; "
        "MOM6's BE.",
    )
    tracer_steps: Integer = Field(
        default=1,
        gt=0,
        description="Steps of the ocean's momentum in one step of its tracers, as MOM6's "
        "DT_THERM / DT. Above 1 it needs time.tracers: forward.",
    )

    @model_validator(mode="before")
    @classmethod
    def _filter_only_where_possible(cls, given: Any) -> Any:
        return {"filter": "none", **given} if takes_no_filter(given) else given

    @model_validator(mode="before")
    @classmethod
    def _stagger_the_pressure(cls, given: Any) -> Any:
        """Staggered density lies half a step ahead, so its pressure needs no extrapolation."""
        if not isinstance(given, Mapping):
            return given
        staggered = Form.of(cls.model_fields["staggered"]).tidied(given.get("staggered"))
        if staggered is True and spelt(given.get("stepper"), STEPPERS) in ADAMS_BASHFORTH:
            return {"pressure": "forward", **given}
        return given


class FreeSurface(Section):
    """The stepping of the surface and the depth-mean flow."""

    method: Literal["split_explicit", "explicit", "semi_implicit", "rigid_lid"] = Field(
        default="split_explicit",
        description="Sub-cycle the surface, step it with the rest, solve for it, or hold it.",
    )
    substeps: Literal["auto"] | int = Field(
        default="auto",
        description="Substeps that span one dt; auto follows the surface waves' speed.",
    )
    substepper: Literal["forward_backward", "ab3_am4", "leapfrog", "predictor_corrector"] = Field(
        default="forward_backward", description="Stepper of the sub-cycle."
    )
    sub_cycle: Literal["each_stage", "once"] = Field(
        default="each_stage", description="Sub-cycle in each stage of the stepper, or once a step."
    )
    slow_forcing: Literal["level_n", "centered"] = Field(
        default="centered",
        description="Forcing of leapfrog's one sub-cycle: at level n, or centred on the step.",
    )
    diffusion_alpha: Number = Field(
        default=0.0,
        ge=0,
        le=0.1,
        description="Damping of surface waves by the ab3_am4 substepper; NEMO's rn_bt_alpha.",
    )
    backward_weight: Number = Field(
        default=0.0,
        ge=0,
        le=1,
        description="Damping of surface waves by the forward_backward substepper; MOM6's BEBT.",
    )
    averaging: Literal["power_law", "cosine", "boxcar", "none"] = Field(
        default="power_law", description="Weights that average the sub-cycle."
    )
    power_law_r: Number = Field(
        default=0.284,
        ge=0,
        le=0.2846,
        description="Shape of the power law; smaller values damp more.",
    )
    power_law_taper: Number = Field(
        default=0.0,
        ge=0,
        description="Multiplies power_law_r by max(0, 1 - this / substeps), which damps more "
        "when there are few substeps. ROMS has 10.",
    )
    boxcar_width: Number = Field(
        default=1.0, gt=0, le=2, description="Width of the boxcar, in spans of the sub-cycle."
    )
    boxcar_edges: Literal["shared", "excluded", "extended"] = Field(
        default="shared",
        description="Whether a substep on the boxcar's edge counts by half, not at all or in full.",
    )
    theta: Number = Field(
        default=0.55,
        ge=0.5,
        le=1,
        description="Weight of the new level in the semi-implicit method.",
    )
    solver: Literal["auto", "factorisation", "conjugate_gradient"] = Field(
        default="auto",
        description="The surface's solver; auto uses transforms where the geometry allows.",
    )
    tolerance: Number = Field(
        default=1e-10,
        gt=0,
        lt=1,
        description="Relative residual that conjugate gradients must reach.",
    )
    max_iterations: Integer = Field(
        default=5000, gt=0, description="Iterations of conjugate gradients before the run fails."
    )

    @property
    def is_rigid(self) -> bool:
        """Whether there is a lid, which is a change of the equations and not just of a scheme."""
        return self.method == "rigid_lid"

    @field_validator("substeps", mode="before")
    @classmethod
    def _read_substeps(cls, value: object) -> object:
        if value == "auto":
            return value
        try:
            count = read_integer(value)
        except ValueError:
            count = 0
        if count < 1:
            raise ValueError(f"expected 'auto' or a positive whole number, got {value!r}")
        return count
