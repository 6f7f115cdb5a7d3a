"""One study for each standard case, at full size."""

from verification.definitions import Study
from verification.studies.adjustment import Adjustment
from verification.studies.baroclinic_channel import BaroclinicChannel
from verification.studies.gravity_currents import LockExchange, Overflow
from verification.studies.inertial_oscillation import InertialOscillation
from verification.studies.munk_gyre import MunkGyre
from verification.studies.nonhydrostatic import Billows, Convection, ShortInternalWave, TaylorGreen
from verification.studies.qg_linear import Eady, PlaneWave
from verification.studies.qg_nonlinear import Invariants, WaveDipole
from verification.studies.seamount import Seamount
from verification.studies.surface_waves import InertiaGravityWave, KelvinWave, Manufactured
from verification.studies.wave_speeds import InternalWave, RossbyWave

STUDIES: dict[str, Study] = {
    study.case: study
    for study in (
        Adjustment(),
        InertialOscillation(),
        InertiaGravityWave(),
        Manufactured(),
        KelvinWave(),
        RossbyWave(),
        InternalWave(),
        MunkGyre(),
        LockExchange(),
        Overflow(),
        BaroclinicChannel(),
        Seamount(),
        ShortInternalWave(),
        TaylorGreen(),
        Convection(),
        Billows(),
        Eady(),
        PlaneWave(),
        Invariants(),
        WaveDipole(),
    )
}
