"""An upper estimate of the memory that an ocean run takes, beyond the interpreter's."""

import math
from collections.abc import Sequence

from modesplit.grid.geometry import Geometry
from modesplit.io.disk_arrays import LARGEST_IN_MEMORY_BYTES
from modesplit.models.ocean.free_surface.substeppers import SUBSTEPPERS
from modesplit.models.ocean.physics.forcing_fields import LEADING_AXES
from modesplit.models.ocean.processes.base import Process
from modesplit.models.ocean.processes.treatment_rules import has_forward_term
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Settings, Staggering

# In layered fields: short-lived tendencies, and the largest of the diagnostics, which is the sort.
_WORKING_FIELDS = 11
# The level n - 1, the predictor's origin and its result.
_COPIES_OF_A_TRACER_PREDICTOR = 3
# The held tracers with the mean flow, the advected and the reported ones, and the sweeps' terms.
_COPIES_OF_A_LONGER_TRACER_STEP = 5
# The coefficients of the cells and faces, once levels differ, and what it takes to derive them.
_FIELDS_OF_UNEQUAL_LEVELS = 36
_FIELDS_OF_AN_UNEVEN_BOTTOM = 4
# w at two time levels, the stretching and the pressure; and what conjugate gradients add to them.
_FIELDS_OF_A_PROJECTION, _FIELDS_OF_ITERATIONS = 5, 20
_FIELDS_OF_UNEQUAL_INTERFACES = 8
# In single levels: the sub-cycle's input and output, the columns' coefficients, the forcing and
# slabs of temporaries.
_PLANES = 191
_PLANES_OF_A_MATRIX = 100
# A factorisation fills in as n log n. The solver chooses none by itself for a larger surface.
_PLANES_OF_FACTORS_PER_DOUBLING = 65
_LARGEST_FACTORISATION = 500_000
# The kernels' scratch rows, and the first, the latest and one more record of small fields.
_SCRATCH_BYTES = 16 * 2**20
_KEPT_RECORDS = 3


def memory_bytes(
    settings: Settings, geometry: Geometry, fields: int, processes: Sequence[Process]
) -> int:
    """For so many layered fields, and the processes that are on. All count as float64."""
    time, levels, plane = settings.time, geometry.layers.count, 8 * geometry.mesh.size
    copies = TimeScheme(time).copies + (time.staggered or time.shuman)
    copies += _COPIES_OF_A_TRACER_PREDICTOR * (time.tracers == "predictor_corrector")
    copies += _COPIES_OF_A_LONGER_TRACER_STEP * (time.tracer_steps > 1)
    layered = copies * fields + _WORKING_FIELDS
    layered += sum(process.memory(settings, fields) for process in processes)
    layered += (fields - 2) * settings.physics.linear + 2 * (settings.time.stiff == "substeps")
    layered += _FIELDS_OF_UNEQUAL_LEVELS * (len(geometry.layers.thickness) > 1)
    layered += (fields - 2) * geometry.mesh.is_open  # The tracers' rates hold what crosses.
    layered += fields * has_forward_term(settings)  # Those that are summed before the sweeps.
    layered += _FIELDS_OF_AN_UNEVEN_BOTTOM * geometry.is_uneven
    layered += 2 * (geometry.layers.raised is not None)  # With the layers' spans.
    if not settings.physics.hydrostatic:
        layered += _fields_of_projection(settings, geometry) + copies // 2
    planes = _PLANES + SUBSTEPPERS[settings.free_surface.substepper].planes
    planes += copies * (fields + 8)
    if settings.free_surface.method in ("semi_implicit", "rigid_lid"):
        planes += _planes_of_a_solver(settings.free_surface.solver, geometry)
    kept = _KEPT_RECORDS * fields * min(levels * plane, LARGEST_IN_MEMORY_BYTES)
    return (
        (layered * levels + planes) * plane
        + kept
        + _SCRATCH_BYTES
        + _input_bytes(settings, geometry)
    )


def _fields_of_projection(settings: Settings, geometry: Geometry) -> int:
    return (
        _FIELDS_OF_A_PROJECTION
        + _FIELDS_OF_ITERATIONS * (not geometry.is_box)
        + _FIELDS_OF_UNEQUAL_INTERFACES * (len(geometry.layers.thickness) > 1)
        + 2 * (settings.time.stiff != "backward_euler")
    )


def _planes_of_a_solver(solver: str, geometry: Geometry) -> int:
    mesh = geometry.mesh
    transforms_fit = (
        geometry.is_box
        and not mesh.is_open
        and (mesh.staggering is Staggering.C or mesh.is_doubly_periodic)
    )
    chosen = solver == "auto" and not transforms_fit and mesh.nx * mesh.ny <= _LARGEST_FACTORISATION
    factors = math.ceil(_PLANES_OF_FACTORS_PER_DOUBLING * math.log2(mesh.size))
    return _PLANES_OF_A_MATRIX + factors * (chosen or solver == "factorisation")


def _input_bytes(settings: Settings, geometry: Geometry) -> int:
    """The forcing's records are all held, as float64, and are copied twice as they are placed."""
    if settings.forcing.file is None:
        return 0
    from modesplit.io.data.forcing import count_planes

    return 3 * 8 * geometry.mesh.size * count_planes(settings, LEADING_AXES)
