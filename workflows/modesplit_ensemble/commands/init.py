"""`modesplit init`: a folder in which `snakemake --cores all` runs the main job."""

import os
import shlex
from pathlib import Path

from modesplit.errors import InputError
from modesplit_ensemble.commands.options import EXPERIMENT
from modesplit_ensemble.rules import PROFILE
from modesplit_ensemble.store.folder import replacing
from modesplit_ensemble.sweep.schema import SCHEMA_NAME, schema_text
from modesplit_ensemble.terminal import console

_STARTER = Path(__file__).parents[1] / "starter"


def set_up(folder: Path) -> None:
    """A file that is there is kept, but for the schema, which follows the installed version."""
    experiment = (_STARTER / EXPERIMENT).read_text("utf-8")
    texts = {
        EXPERIMENT: f"# yaml-language-server: $schema={SCHEMA_NAME}\n{experiment}",
        Path("Snakefile"): (_STARTER / "Snakefile").read_text("utf-8"),
        Path("profiles/default/config.yaml"): (PROFILE / "config.yaml").read_text("utf-8"),
        Path(SCHEMA_NAME): schema_text(),
    }
    try:
        (folder / "profiles/default").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be set up: {error.strerror}") from error
    for name, text in texts.items():
        if os.path.lexists(folder / name) and name.name != SCHEMA_NAME:
            console.print(f"kept   {folder / name}")
            continue
        with replacing(folder / name) as temporary:
            temporary.write_text(text, "utf-8")
        console.print(f"wrote  {folder / name}")
    console.print(
        f"\nEdit {EXPERIMENT}, or run it as it is:\n"
        f"  cd {shlex.quote(str(folder))}\n  snakemake --cores all"
    )
