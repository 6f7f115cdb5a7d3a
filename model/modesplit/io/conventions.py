"""What the CF conventions ask of every file, beyond the table of variables."""

from modesplit.system.source_hash import version

# CF has no time coordinate without a date, so a run starts at a nominal one. UDUNITS reads SINCE
# in any case, but xarray decodes only "since": to it the times stay seconds, as dates in
# nanoseconds could hold neither a plasma's steps nor a spin-up's centuries.
DATED_TIME = {
    "units": "seconds SINCE 2000-01-01",
    "standard_name": "time",
    "calendar": "proleptic_gregorian",
    "units_metadata": "leap_seconds: none",
}


def provenance() -> dict[str, str]:
    """The global attributes. They hold no date, so that a repeat gives the same ones."""
    source = f"modesplit {version()}"
    return {"Conventions": "CF-1.11", "source": source, "history": f"written by {source}"}
