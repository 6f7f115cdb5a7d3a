"""Keys that the layers above add to the sections of the settings."""

from collections.abc import Iterable
from typing import Any

from pydantic import Field, create_model

from modesplit.settings.model import Settings
from modesplit.settings.section import Section


class Key:
    """A setting that is declared beside the code that uses it.

    Parameters
    ----------
    name : str
        The dotted key, such as "physics.linear_drag".
    kind : type
        Its type. Those in `modesplit.settings.units` bring their units with them.
    default : object
        Its value unless a case or an experiment gives another.
    description : str
        The text of the reference page and of the schema.
    before : str, optional
        The key of the same section that it is listed before. By default it comes last.
    **bounds : float
        Limits on the value, by pydantic's names: `ge`, `gt`, `le` and `lt`.
    """

    def __init__(
        self,
        name: str,
        kind: Any,
        default: Any,
        description: str,
        before: str | None = None,
        **bounds: Any,
    ) -> None:
        self.name, self.default, self.before = name, default, before
        self.section, self.own_name = name.split(".")
        self.definition: Any = kind, Field(default=default, description=description, **bounds)

    def value(self, settings: Settings) -> Any:
        """Its value in some settings."""
        return getattr(getattr(settings, self.section), self.own_name)


def add_keys(keys: Iterable[Key]) -> None:
    """Make the keys part of `Settings`. This must happen before any settings are made.

    The classes are changed in place, so it does not matter who has imported them already.
    """
    changed: dict[str, type[Section]] = {}
    for key in keys:
        section = changed[key.section] = type(Settings.model_fields[key.section].default)
        fields = section.model_fields
        if key.own_name in fields:
            raise ValueError(f"{key.name} is declared twice")
        later = list(fields)[list(fields).index(key.before) :] if key.before else []
        fields |= create_model("Added", **{key.own_name: key.definition}).model_fields
        section.__annotations__[key.own_name] = key.definition[0]  # A subclass inherits by these.
        for name in later:
            fields[name] = fields.pop(name)
    for name, section in changed.items():
        section.model_rebuild(force=True)
        Settings.model_fields[name].default = section()
    Settings.model_rebuild(force=True)
