"""Users' own cases, steppers and filters."""

from modesplit.plugins.loading import adopt, load_installed, load_plugin, look_for
from modesplit.plugins.registry import loaded, schemes_of, used_by

__all__ = ["adopt", "load_installed", "load_plugin", "loaded", "look_for", "schemes_of", "used_by"]
