"""The manual builds, says what the code does, and its examples work."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import jsonschema
import pytest
import snakemake.cli
import typer
import xarray as xr

from manual.settings_page import generated_files
from modesplit.settings.documents.reading import read_document
from modesplit.system.source_hash import version
from modesplit_ensemble.cli import app
from modesplit_ensemble.sweep.expansion import expand
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.sweep.schema import experiment_schema

ROOT = Path(__file__).parents[2]
PAGES = ["../README.md", *sorted(path.name for path in (ROOT / "docs").glob("*.md"))]
# These need a batch system, a running scheduler or data, and have tests of their own.
NOT_RUN_HERE = ("cluster.md", "your-data.md")
NOT_COMMANDS_OF_OURS = ("make", "pytest", "pip", "srun", "cd", "source")


def ours(line):
    """The words of a command from modesplit or snakemake on."""
    words = shlex.split(line, comments=True)
    starts = [n for n, word in enumerate(words) if word in ("modesplit", "snakemake")]
    return words[starts[0] :] if starts and words[0] not in ("pip", "cd", "git") else []


def test_generated_pages_are_current():
    for name, text in generated_files().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "run `make docs`"


def test_manual_builds_without_warnings(tmp_path):
    command = sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path
    subprocess.run(command, cwd=ROOT, check=True)
    assert "time.filter" in (tmp_path / "settings.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md"])
def test_links_from_outside_the_manual_lead_somewhere(name):
    links = re.findall(r"\]\(([^)#]+)", (ROOT / name).read_text("utf-8"))
    assert links
    assert [link for link in links if not (ROOT / link).exists()] == []


def test_citation_has_the_version():
    assert read_document(ROOT / "CITATION.cff")["version"] == version()


def test_schema_takes_every_shipped_experiment_and_refuses_mistakes():
    jsonschema.Draft7Validator.check_schema(experiment_schema())
    validator = jsonschema.Draft7Validator(experiment_schema())
    shipped = sorted((ROOT / "configs").rglob("*.yaml"))
    assert shipped
    for path in shipped:
        assert [error.message for error in validator.iter_errors(read_document(path))] == [], path
    for mistake in (
        {"tiem": {}},
        {"time": {"dt": -1}},
        {"time": {"dt": "soon"}},
        {"grid": {"staggering": "B"}},
        {"case": "internal_wave", "parameters": {"amplitud": 1}},
    ):
        assert not validator.is_valid(mistake), mistake


def test_every_command_has_options_and_files_that_exist(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = typer.main.get_command(app).commands
    lines = [words for name in PAGES for line in page(name).commands() if (words := ours(line))]
    assert len(lines) > 20
    for program, *words in lines:
        for word in words:
            if word.startswith(("configs/", "profiles/")):
                assert (ROOT / word).exists()
            elif word.endswith((".pem", ".key")):
                Path(word).touch()
        if program == "modesplit":
            commands[words[0]].make_context(words[0], words[1:])
        else:
            snakemake.cli.get_argument_parser().parse_args(words)


@pytest.mark.parametrize("name", [name for name in PAGES if name not in NOT_RUN_HERE])
def test_every_experiment_is_valid(page, tmp_path, load_plugin, name):
    own = page(name)
    for file, text in own.files.items():
        if file.endswith(".py"):
            load_plugin(text, file)
    texts = [text for file, text in own.files.items() if file.endswith(".yaml")]
    texts += [text for kind, text in own.blocks if kind == "yaml"]
    assert len(texts) >= (ROOT / "docs" / name).read_text("utf-8").count("```yaml")
    for text in texts:
        (file := tmp_path / "example.yaml").write_text(text, "utf-8")
        with Request(file=file).reading() as document:
            if grid_file := document.get("grid", {}).get("file"):  # It is read with the settings.
                grid = xr.Dataset(coords={"lon": [0.0, 1.0, 2.0], "lat": [30.0, 31.0, 32.0]})
                grid.to_netcdf(tmp_path / grid_file)
            assert expand(document, file).settings


@pytest.mark.verify
def test_every_example_runs(page, tmp_path):
    """In one folder, since pages go on from the README's results."""
    for name in ("configs", "profiles"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "Snakefile", tmp_path)
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    environment = {**os.environ, "PATH": path, "MPLBACKEND": "agg"}
    examples = ["snakemake --cores all"]
    for own in (page(name) for name in PAGES if name not in NOT_RUN_HERE):
        own.write_files(tmp_path)
        examples += [
            line.replace("modesplit submit", "modesplit submit --dry-run --batch-system slurm")
            for line in own.commands()
            if line.split()[0] not in NOT_COMMANDS_OF_OURS
        ]
        examples += [
            shlex.join(["python", "-c", text]) for kind, text in own.blocks if kind == "python"
        ]
    failed = [
        example
        for example in dict.fromkeys(examples)
        if subprocess.call(example, shell=True, cwd=tmp_path, env=environment)
    ]
    assert failed == []
