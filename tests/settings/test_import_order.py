"""The processes' keys are in the settings whatever is imported first, and not loaded sooner."""

import subprocess
import sys

import pytest


def printed(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


def test_the_command_line_starts_without_the_settings():
    loaded = "{'numpy', 'pydantic', 'modesplit.settings'} & set(sys.modules)"
    assert printed(f"import sys, modesplit_ensemble.cli; print(*{loaded})") == ""


@pytest.mark.parametrize(
    "first", ["settings.physics", "models.ocean.processes.base", "models.ocean.processes.registry"]
)
def test_a_process_has_its_keys_whatever_is_imported_first(first):
    drag = "modesplit.Settings(physics={'linear_drag': 0.5}).physics.linear_drag"
    assert printed(f"import modesplit.{first}; print({drag})") == "0.5"


def test_the_settings_load_no_reader_of_files():
    """A reader imports the settings, so a worker that loaded it first would meet a circle."""
    loaded = "[name for name in sys.modules if name.startswith(('modesplit.io', 'modesplit.grid'))]"
    assert printed(f"import sys, modesplit.settings; print({loaded})") == "[]"
