"""The names under which statistics are stored, in member files and in the comparison."""

from collections.abc import Iterable

# A member file's attribute that lists its statistics and their coordinates.
STATISTICS_ATTRIBUTE = "statistics_variables"

# A scalar statistic's attribute that names its values in equal parts of the window.
SAMPLES_ATTRIBUTE = "samples"
SAMPLE_AXIS = "statistics_sample"
SAMPLE_COUNT = 32

EDDY_ENERGY = "eddy_kinetic_energy"
SPURIOUS_DIFFUSIVITY = "spurious_diffusivity"
EFFECTIVE_DIFFUSIVITY = "effective_diffusivity"
SPECTRUM = "kinetic_energy_spectrum"
SPECTRUM_AXIS = "spectrum_wavenumber"
STATISTICS_AXES = frozenset({SAMPLE_AXIS, SPECTRUM_AXIS})

# A member file's attribute that lists the arrays of its harmonic analysis.
TIDE_ATTRIBUTE = "tide_variables"
CONSTITUENT_AXIS = "constituent"
TIDE_PERIOD, TIDE_AMPLITUDE, TIDE_PHASE = "tide_period", "tide_amplitude", "tide_phase"
TIDE_SIZE, TIDE_ERROR = "tide_rms_amplitude", "tide_error"


def samples_name(statistic: str) -> str:
    """The name of the series whose mean is a scalar statistic."""
    return f"{statistic}_samples"


def moment_names(field: str) -> tuple[str, str]:
    """The names of a field's mean and variance over the window."""
    return f"mean_{field}", f"variance_{field}"


def variable_names(fields: Iterable[str]) -> set[str]:
    """Every name that the statistics of a run with these fields may take."""
    moments = (name for field in fields for name in moment_names(field))
    statistics = {EDDY_ENERGY, SPURIOUS_DIFFUSIVITY, EFFECTIVE_DIFFUSIVITY, *moments}
    return {*statistics, *map(samples_name, statistics), SPECTRUM, *STATISTICS_AXES}
