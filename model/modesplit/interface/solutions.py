"""The rule by which an equation set without process objects withholds its exact solution."""

from collections.abc import Collection

from modesplit.settings import Settings, fields_of

# The sections whose keys can add a term to the equations.
_SECTIONS = ("physics", "forcing", "parameters")


def uses_only(settings: Settings, allowed: Collection[str], ignored: Collection[str]) -> bool:
    """Whether no key has changed the equations, other than those that a solution allows.

    A new term is off at its key's default. Once it is on, it withholds every solution that does
    not list that key.

    Parameters
    ----------
    settings
        The run's settings.
    allowed
        The dotted keys for all of whose values the formula is right.
    ignored
        The keys, or whole sections, that have no effect on the run.

    Returns
    -------
    bool
        False if any other key of physics, forcing or parameters differs from its default.
    """
    return all(
        key in allowed or key in ignored or settings.value(key) == field.default
        for section in _SECTIONS
        if section not in ignored
        for key, field in fields_of(getattr(settings, section), f"{section}.")
    )


def keys_in(section: str, *names: str) -> frozenset[str]:
    """The dotted keys of some names in one section."""
    return frozenset(f"{section}.{name}" for name in names)
