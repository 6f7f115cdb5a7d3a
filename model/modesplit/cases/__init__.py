"""Named set-ups, each with its exact solution where one exists."""

from modesplit.cases.baroclinic_channel import BaroclinicChannel
from modesplit.cases.base import Case
from modesplit.cases.coastal.internal_hump import RadiatingInternalHump
from modesplit.cases.coastal.open_channel import OpenChannel
from modesplit.cases.coastal.radiating_hump import RadiatingHump
from modesplit.cases.coastal.river_plume import RiverPlume
from modesplit.cases.coastal.shelf import Shelf
from modesplit.cases.coastal.tidal_waves import KelvinTide, TidalChannel
from modesplit.cases.coastal.wind_mixed_layer import WindMixedLayer
from modesplit.cases.convection import Convection
from modesplit.cases.eady import Eady
from modesplit.cases.gravity_currents import Billows, LockExchange, Overflow
from modesplit.cases.manufactured import Manufactured
from modesplit.cases.munk_gyre import MunkGyre
from modesplit.cases.ocean import Ocean
from modesplit.cases.oscillators import (
    CoupledOscillatorsCase,
    LorenzCase,
    OscillationCase,
    RelaxationCase,
)
from modesplit.cases.qg_plane_wave import QgPlaneWave
from modesplit.cases.qg_waves import QgWaves
from modesplit.cases.seamount import Seamount
from modesplit.cases.taylor_green import TaylorGreen
from modesplit.cases.transport import Transport
from modesplit.cases.wave_dipole import WaveDipole
from modesplit.cases.waves.channel_waves import KelvinWave, RossbyWave
from modesplit.cases.waves.first_mode_wave import InternalWave, ShortInternalWave
from modesplit.cases.waves.geostrophic_adjustment import GeostrophicAdjustment
from modesplit.cases.waves.inertia_gravity_wave import InertiaGravityWave
from modesplit.cases.waves.inertial_oscillation import InertialOscillation

CASES: dict[str, Case] = {
    case.name: case
    for case in (
        Ocean(),
        GeostrophicAdjustment(),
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
        RadiatingHump(),
        KelvinTide(),
        TidalChannel(),
        RiverPlume(),
        Shelf(),
        WindMixedLayer(),
        OpenChannel(),
        RadiatingInternalHump(),
        QgWaves(),
        QgPlaneWave(),
        Eady(),
        WaveDipole(),
        Transport(),
        OscillationCase(),
        RelaxationCase(),
        CoupledOscillatorsCase(),
        LorenzCase(),
    )
}
