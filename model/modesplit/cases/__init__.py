"""Named set-ups, each with its exact solution where one exists."""

from modesplit.cases.base import Case
from modesplit.cases.geostrophic_adjustment import GeostrophicAdjustment
from modesplit.cases.inertia_gravity_wave import InertiaGravityWave
from modesplit.cases.inertial_oscillation import InertialOscillation
from modesplit.cases.internal_wave import InternalWave
from modesplit.cases.ocean import Ocean
from modesplit.cases.oscillators import (
    CoupledOscillatorsCase,
    LorenzCase,
    OscillationCase,
    RelaxationCase,
)
from modesplit.cases.transport import Transport

CASES: dict[str, Case] = {
    case.name: case
    for case in (
        Ocean(),
        GeostrophicAdjustment(),
        InertialOscillation(),
        InertiaGravityWave(),
        InternalWave(),
        Transport(),
        OscillationCase(),
        RelaxationCase(),
        CoupledOscillatorsCase(),
        LorenzCase(),
    )
}
