"""Taking the driver's plug-ins along with each piece of work."""

import pickle
from collections.abc import Callable
from typing import Any

from modesplit import plugins
from modesplit.plugins.registry import Plugin


def with_plugins(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """What to submit. The arguments may hold a plug-in's classes, so they travel packed."""
    if loaded := plugins.loaded():
        plugins.refuse_unsendable(loaded)
        return _unpack_and_call, loaded, pickle.dumps((function, arguments))
    return function, *arguments


def _unpack_and_call(loaded: list[Plugin], packed: bytes) -> Any:
    plugins.adopt(loaded)
    function, arguments = pickle.loads(packed)
    return function(*arguments)
