"""A member's time scheme, spelled out as a paper would name it."""

from modesplit.schemes.choices import COEFFICIENTS
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Settings

SCHEME_VARIABLE = "scheme_description"
# The keys whose values the description states.
DESCRIBED_KEYS = frozenset(f"time.{name}" for name in ("stepper", "filter", *COEFFICIENTS))


def scheme_description(settings: Settings) -> str:
    """Such as "leapfrog with the Robert-Asselin filter (gamma = 0.1)"."""
    return TimeScheme(settings.time).description
