"""The page that lists what each production model's scheme sets, from the schemes' definitions."""

import inspect
from collections.abc import Iterator
from importlib import import_module

from modesplit.configuration.experiment import resolve
from modesplit.configuration.relevance import has_effect
from modesplit.schemes import production
from modesplit.settings import Settings, fields_of
from modesplit.settings.composition import is_ingredient
from modesplit_ensemble.sweep.axes import as_text

_OPENING = """\
# What each production scheme sets

<!-- Written by `make docs` from the files in schemes/production/. Edit those, not this page. -->

These are the values that [`time.scheme`](production-schemes.md) gives to the
[ingredients](composition.md). A key that is not listed has its [default](settings.md) in every
scheme. A value in bold differs from the default, and an empty cell is a key that the scheme does
not use.
"""


def schemes_page() -> str:
    """The table, and then each scheme's own account of its steps and of where we differ."""
    lines = [_OPENING, *_table(), ""]
    for name, scheme in production.SCHEMES.items():
        account = inspect.getdoc(import_module(f"{production.__name__}.{name}"))
        lines += [f"## {scheme.title} (`{name}`)\n", f"{account}\n"]
    return "\n".join(lines)


def _table() -> Iterator[str]:
    schemes, blank = production.SCHEMES, Settings()
    # The case has mixing, drag and several layers, so only the scheme can leave a key unused.
    runs = [resolve({"case": "baroclinic_channel", "time": {"scheme": name}}) for name in schemes]
    yield _row("Key", "Default", *(f"`{name}`" for name in schemes))
    yield "|---" * (len(runs) + 2) + "|"
    for key, _ in fields_of(blank):
        if is_ingredient(key) and any(run.value(key) != blank.value(key) for run in runs):
            default = as_text(blank.value(key))
            values = (as_text(run.value(key)) * has_effect(run, key) for run in runs)
            cells = (text if text in ("", default) else f"**{text}**" for text in values)
            yield _row(f"`{key}`", default, *cells)
    checks = ("runs" if own.checked_against_model else "source" for own in schemes.values())
    yield _row("Checked against the model's", "", *checks)


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
