"""The names of calendars: CF's own, and those that models write in their place."""

import re
from typing import Any, Literal

Calendar = Literal["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"]

# The texts are compared without case, spaces, hyphens and underscores. FMS, and so MOM6, has
# 365_days and thirty_day_months. ROMS and CROCO's tools have "360.0 days in every year". MITgcm
# calls its year of 360 days "model".
_DAYS = r"(\.0*)?(d|days?)?(ineveryyear.*)?"
_SPELLINGS = {
    "standard": "standard|gregorian",
    "proleptic_gregorian": rf"prolepticgregorian|gregorianproleptic|365\.2425{_DAYS}",
    "julian": rf"julian|365\.25{_DAYS}",
    "noleap": f"noleap(years?)?|365{_DAYS}",
    "all_leap": f"allleap|366{_DAYS}",
    "360_day": f"thirtydaymonths|model|360{_DAYS}",
}


def calendar_named(text: Any) -> str | None:
    """The CF name of a calendar, if the text is known."""
    letters = re.sub(r"[\s_\0-]", "", str(text).lower())
    return next((name for name, forms in _SPELLINGS.items() if re.fullmatch(forms, letters)), None)
