"""A name with accents, where the locale has none."""

import pytest

NAME = "Tromsø 海"
ASCII = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


@pytest.mark.parametrize("environment", [ASCII, {"PYTHONIOENCODING": "ascii"}])
def test_check_prints_what_it_cannot_encode_as_escapes(workspace, environment):
    workspace.write_oscillation(name=NAME, analysis={"predict": False})
    output = workspace.modesplit("check", environment=environment)
    assert "Troms\\xf8 \\u6d77" in output
    assert output.isascii()


@pytest.mark.slow
def test_a_sweep_writes_to_the_folder_that_any_other_locale_would(workspace):
    workspace.write_oscillation(name=NAME, analysis={"predict": False})
    refusal = workspace.snakemake("--configfile", "tiny.yaml", environment=ASCII, status=1)
    assert "PYTHONUTF8=1" in refusal
    assert workspace.modesplit("ensemble", "--cores", "1", environment=ASCII).isascii()
    assert NAME in (workspace.path / "results" / NAME / "report.html").read_text("utf-8")
