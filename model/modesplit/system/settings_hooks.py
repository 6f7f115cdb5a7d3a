"""What must be done as soon as the settings are defined, which is told without loading them.

The layers above add keys to the settings. Loading those layers takes NumPy and Pydantic, so it
waits until the settings themselves are imported, and `modesplit --help` needs neither.
"""

from collections.abc import Callable

_WAITING: list[Callable[[], object]] = []


def when_settings_are_defined(action: Callable[[], object]) -> None:
    """Keep an action until then. The package does this before any of its modules is imported."""
    _WAITING.append(action)


def announce_settings() -> None:
    """Carry out the actions that are waiting."""
    for action in _WAITING:
        action()
