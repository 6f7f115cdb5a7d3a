"""`modesplit init`, and the package as it is installed away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import xarray as xr

from modesplit.settings.documents.reading import read_document

ROOT = Path(__file__).parents[2]
SMALL = "grid={nx: 8, ny: 8, nz: 2}", "time={end: 6 h}", "analysis={predict: no}"
# Root writes anywhere, unless it gives up that right.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] * (
    os.geteuid() == 0
)


@pytest.mark.slow
def test_new_folder_holds_the_main_job(workspace):
    workspace.command("modesplit", "init", "mer d'été")
    workspace.path /= "mer d'été"
    experiment = read_document(workspace.path / "experiment.yaml")
    assert experiment == read_document(ROOT / "configs/default.yaml")
    schema = json.loads((workspace.path / "experiment.schema.json").read_text("utf-8"))
    jsonschema.validate(experiment, schema)

    (workspace.path / "experiment.yaml").write_text("case: oscillation\nanalysis: {predict: no}")
    assert "kept" in workspace.command("modesplit", "init", ".")
    assert "local Dask workers" in workspace.command("snakemake", "--cores", "all")
    assert (workspace.path / "results/experiment/report.html").is_file()


def test_folder_that_cannot_be_made_is_named(workspace):
    workspace.file.touch()
    assert "tiny.yaml: cannot be set up" in workspace.modesplit("init", status=2)


@pytest.mark.verify
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_clean_read_only_installation_without_mpi_runs_the_main_job(tmp_path, source):
    def call(*command, **options):
        done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    environment, home, folder = (tmp_path / name for name in ("environment", "home", "my work"))
    call(sys.executable, "-m", "venv", environment)
    pip = environment / "bin/python", "-m", "pip"
    package = f"git+file://{ROOT}"
    if source == "wheel":
        call("git", "clone", ROOT, tmp_path / "clone")
        call(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, tmp_path / "clone")
        shutil.rmtree(tmp_path / "clone")
        (package,) = tmp_path.glob("*.whl")
    call(*pip, "install", package)
    assert "mpi4py" not in call(*pip, "list")
    home.mkdir(), (tmp_path / "scratch").mkdir()
    call("chmod", "-R", "a-w", environment, home)
    path = f"{environment}/bin:/usr/bin:/bin"
    variables = {"HOME": str(home), "PATH": path, "TMPDIR": str(tmp_path / "scratch")}
    try:
        call(*AS_A_USER, "sh", "-c", '! touch "$HOME/probe"', env=variables)
        call(*AS_A_USER, "modesplit", "init", folder, env=variables)
        command = {
            "wheel": ("snakemake", "--cores", "all", "--config", *SMALL),
            "git": ("modesplit", "ensemble", *(f"--set={change}" for change in SMALL)),
        }[source]
        output = call(*AS_A_USER, *command, cwd=folder, env=variables)
    finally:
        call("chmod", "-R", "u+w", environment, home)
    assert not any(word in output for word in ("Warning", "Traceback", "Permission")), output
    comparison = xr.load_dataset(folder / "results/adjustment/comparison.nc")
    assert dict(comparison.status.sizes) == {"dt": 5, "filter": 3, "staggering": 2}
    assert (comparison.status.isel(dt=0) == "ok").all()
    assert (folder / "results/adjustment/report.html").is_file()
    shutil.rmtree(environment)
