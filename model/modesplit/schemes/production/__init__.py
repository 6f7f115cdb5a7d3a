"""The schemes of production ocean models, by the names that `time.scheme` takes."""

from modesplit.schemes.production import (
    croco,
    mitgcm,
    mom6,
    nemo_leapfrog,
    nemo_rk3,
    oceananigans,
    roms,
)

SCHEMES = {
    module.SCHEME.name: module.SCHEME
    for module in (roms, croco, nemo_leapfrog, nemo_rk3, mitgcm, mom6, oceananigans)
}
