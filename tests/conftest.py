"""Settings shared by all tests."""

import re
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_thread_unless_asked():
    """The tests fill the cores already, and threads that share a core stall."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("modesplit.runs.execution.available_cores", lambda: 1)
        yield


class Page:
    """A page of the manual. A block whose first line is a comment with a name is that file."""

    def __init__(self, path):
        self.path = path
        fences = re.findall(r"^```(\w*)\n(.*?)^```", path.read_text("utf-8"), re.M | re.S)
        named = [(kind, text, re.match(r"# (\w+\.(?:py|yaml))\n", text)) for kind, text in fences]
        self.files = {name[1]: text for _, text, name in named if name}
        self.blocks = [(kind, text) for kind, text, name in named if not name]

    def write_files(self, folder):
        for name, text in self.files.items():
            (folder / name).write_text(text, "utf-8")

    def commands(self):
        lines = "".join(text for kind, text in self.blocks if kind == "sh").replace("\\\n", "")
        return [line for line in lines.splitlines() if line.strip()]


@pytest.fixture(scope="session")
def page():
    """A page by its path from docs/."""
    return lambda name: Page(ROOT / "docs" / name)


@pytest.fixture
def load_plugin(tmp_path):
    """Loads source text as a plug-in, until the test ends."""
    from modesplit import plugins

    def load(source, name="own.py"):
        (tmp_path / name).write_text(source, "utf-8")
        plugins.load_plugin(tmp_path / name)

    yield load
    plugins.registry.remove_definitions()
    plugins.adopt([])
