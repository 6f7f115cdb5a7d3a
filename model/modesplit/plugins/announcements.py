"""How the decorators and `Case` tell of a new definition, since they cannot import its registry."""

from collections.abc import Callable
from typing import Any

LISTENERS: list[Callable[[Any, str, str], None]] = []


def announce(own: Any, module: str, file: str) -> None:
    """Tell the listeners of a scheme, a measure or a case, and of where it is defined."""
    for listener in LISTENERS:
        listener(own, module, file)
