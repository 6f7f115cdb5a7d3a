"""A member's time scheme, spelled out as a paper would name it."""

from modesplit.configuration.relevance import departures_from_scheme
from modesplit.schemes.choices import COEFFICIENTS
from modesplit.schemes.production import SCHEMES
from modesplit.schemes.time_scheme import TimeScheme
from modesplit.settings import Settings
from modesplit_ensemble.sweep.axes import as_text

SCHEME_VARIABLE = "scheme_description"
SCHEME_KEY = "time.scheme"
# The keys whose values the description states or implies.
_DESCRIBED_KEYS = {SCHEME_KEY, *(f"time.{name}" for name in ("stepper", "filter", *COEFFICIENTS))}


def scheme_description(settings: Settings) -> str:
    """Such as "leapfrog with the Robert-Asselin filter (gamma = 0.1)" or "the ROMS scheme"."""
    if settings.time.scheme is None:
        return TimeScheme(settings.time).description
    title = f"the {SCHEMES[settings.time.scheme].title} scheme"
    changes = [f"{key} = {as_text(own)}" for key, own in departures_from_scheme(settings).items()]
    return f"{title} (but with {', '.join(changes)})" if changes else title


def described_keys(description: str) -> set[str]:
    """The keys that a label need not repeat beside a scheme's description."""
    changes = description.partition(" (but with ")[2].split(", ")
    return _DESCRIBED_KEYS | {change.partition(" = ")[0] for change in changes if change}
