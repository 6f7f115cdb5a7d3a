"""The base of every group of settings."""

from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, model_validator

from modesplit.settings.spelling import Form


class Section(BaseModel):
    """A group of settings: immutable, with unknown keys refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True)

    @model_validator(mode="before")
    @classmethod
    def _understand(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        forms = _forms(cls, len(cls.model_fields))
        return {
            key: forms[key].tidied(value) if key in forms else value for key, value in given.items()
        }


class ExtendedSection(Section):
    """A section that gets more keys from above; see `modesplit.settings.extension`."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


@cache
def _forms(section: type[Section], _keys: int) -> dict[str, Form]:
    """The number of keys tells a section from itself before it was extended."""
    forms = {name: Form.of(setting) for name, setting in section.model_fields.items()}
    return {name: form for name, form in forms.items() if any(form)}
