"""The page that lists what each production model's scheme sets, from the schemes' definitions."""

import inspect
from collections.abc import Iterator
from importlib import import_module

from modesplit.schemes import production
from modesplit.settings import Settings
from modesplit_ensemble.sweep.axes import as_text

_OPENING = """\
# What each production scheme sets

<!-- Written by `make docs` from the files in schemes/production/. Edit those, not this page. -->

These are the values that [`time.scheme`](production-schemes.md) gives to the
[ingredients](composition.md). A key that is not listed has its [default](settings.md) in every
scheme. An empty cell means that the scheme leaves the key at that default.
"""


def schemes_page() -> str:
    """The table, and then each scheme's own account of its steps and of where we differ."""
    lines = [_OPENING, *_table(), ""]
    for name, scheme in production.SCHEMES.items():
        account = inspect.getdoc(import_module(f"{production.__name__}.{name}"))
        lines += [f"## {scheme.title} (`{name}`)\n", f"{account}\n"]
    return "\n".join(lines)


def _table() -> Iterator[str]:
    blank = Settings()
    named = [Settings.model_validate({"time": {"scheme": name}}) for name in production.SCHEMES]
    given = [
        {f"{section}.{key}" for section, keys in scheme.sections.items() for key in keys}
        for scheme in production.SCHEMES.values()
    ]
    yield _row("Key", "Default", *(f"`{name}`" for name in production.SCHEMES))
    yield "|---" * (len(named) + 2) + "|"
    for section in ("time", "free_surface", "advection"):
        for name, default in blank.value(section):
            key = f"{section}.{name}"
            cells = [as_text(own.value(key)) * (own.value(key) != default) for own in named]
            if any(key in keys for keys in given):
                yield _row(f"`{key}`", as_text(default), *cells)
    checks = (
        "runs" if own.checked_against_model else "source" for own in production.SCHEMES.values()
    )
    yield _row("Checked against the model's", "", *checks)


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
