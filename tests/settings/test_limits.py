"""Past a limit, the refusal names the variable that raises it, and the variable does."""

import pytest

from modesplit import run
from modesplit.errors import InputError
from modesplit.system import input_limits
from modesplit_ensemble.sweep.ensemble import build_ensemble
from modesplit_ensemble.sweep.request import Request

ALIASES = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)
THOUSAND = "{from: 0.1, to: 0.2, count: 1000}"


@pytest.fixture
def build(tmp_path):
    def built(text):
        (tmp_path / "a.yaml").write_text(text)
        return build_ensemble(Request(file=tmp_path / "a.yaml"))

    return built


@pytest.mark.parametrize(
    ("text", "variable"),
    [
        ("#" * 500_001, "FILE_BYTES"),
        ("a: " + "[" * 100_000, "NESTING"),
        ("a: &a [*a]", "NESTING"),
        (ALIASES, "EXPANDED_BYTES"),
        (f"sweep: {{time.gamma: {THOUSAND}, time.alpha: {THOUSAND}}}", "MEMBERS"),
        ("perturbation: {amplitude: 1}\nsweep: {replicas: 1e12}", "MEMBERS"),
        ("sweep: {time.dt: {from: 1, to: 1e12, step: 1}}", "MEMBERS"),
        ("output: {interval: 1e-3}", "RECORDS"),
        ("output: {series_interval: 1e-9}", "RECORDS"),
        ("time: {dt: 1e-9}", "STEPS"),
        ("grid: {nx: 1e6, ny: 1e6}", "MEMORY_BYTES"),
        ("case: wave_dipole\ngrid: {nz: 1e12}", "MEMORY_BYTES"),
    ],
    ids=lambda value: value[:20],
)
def test_refusal_names_the_file_and_the_variable(build, text, variable):
    with pytest.raises(InputError, match=rf"a\.yaml: .*MODESPLIT_MAX_{variable}"):
        build(text)


@pytest.mark.parametrize(
    "name", ["FILE_BYTES", "NESTING", "EXPANDED_BYTES", "MEMBERS", "RECORDS", "STEPS"]
)
def test_variable_moves_the_limit(build, monkeypatch, name):
    text = "case: oscillation\noutput: {interval: 1}\nsweep: {time.dt: [0.1, 0.2, 0.25]}"
    monkeypatch.setenv(f"MODESPLIT_MAX_{name}", "2")
    with pytest.raises(InputError, match=f"more than 2 .*MODESPLIT_MAX_{name}"):
        build(text)
    monkeypatch.setenv(f"MODESPLIT_MAX_{name}", "1e6")
    assert len(build(text).points) == 3
    monkeypatch.setenv(f"MODESPLIT_MAX_{name}", "lots")
    with pytest.raises(InputError, match=f"MODESPLIT_MAX_{name}: expected a number"):
        build(text)


def test_run_that_does_not_fit_in_memory_is_refused(monkeypatch):
    monkeypatch.setenv("MODESPLIT_MAX_MEMORY_BYTES", "50e6")
    with pytest.raises(InputError, match=r"50\.0 MB is free.*MODESPLIT_MAX_MEMORY_BYTES"):
        run({"grid": {"nx": 200, "ny": 200, "nz": 10}})


def test_tag_runs_no_code(build, tmp_path):
    with pytest.raises(InputError, match="is not allowed"):
        build(f"name: !!python/object/apply:os.mkdir ['{tmp_path}/made']")
    assert not (tmp_path / "made").exists()


def test_limits_are_documented_with_their_values(page):
    rows = page("experiments.md").path.read_text("utf-8").splitlines()
    found = [
        each for each in vars(input_limits).values() if isinstance(each, input_limits.InputLimit)
    ]
    assert found
    for limit in found:
        assert any(f"| {limit.usual:,} " in row and limit.variable in row for row in rows)


@pytest.mark.parametrize(
    ("document", "key"),
    [
        ({"free_surface": {"substeps": 10**12}}, "free_surface.substeps"),
        ({"free_surface": {"substeps": 10**8}, "time": {"dt": 60}}, "free_surface.substeps"),
        ({"physics": {"gravity": 1e22}}, "free_surface.substeps"),
        (
            {"case": "relaxation", "time": {"stiff": "substeps", "stiff_substeps": 10**12}},
            "time.stiff_substeps",
        ),
    ],
)
def test_substeps_count_against_the_limit_on_steps(document, key):
    with pytest.raises(InputError, match=f"{key}: .* substeps in each of .*MODESPLIT_MAX_STEPS"):
        run(document)
