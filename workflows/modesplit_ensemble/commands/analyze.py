"""`modesplit analyze`: stability and dispersion, without running the members."""

from pathlib import Path

from modesplit.configuration.experiment import input_paths
from modesplit.errors import InputError, OutputError
from modesplit.system.resources import available_cores
from modesplit_ensemble.execution.study_runner import StudyRunner
from modesplit_ensemble.results.assembly import assemble_analysis
from modesplit_ensemble.results.limits import describe_limits
from modesplit_ensemble.results.storage import write_dataset
from modesplit_ensemble.store.folder import check_writable, refuse_as_output, replacing
from modesplit_ensemble.sweep.ensemble import Ensemble, build_ensemble
from modesplit_ensemble.sweep.request import Request
from modesplit_ensemble.sweep.studies import predictions, searches
from modesplit_ensemble.terminal import console, within_cores


def write_analysis(request: Request, output: Path, cores: int | None) -> bool:
    """Returns whether every study succeeded."""
    ensemble = build_ensemble(request)
    _check_output(ensemble, request.file, output)
    studies = [*searches(ensemble) * ensemble.analysis.search, *predictions(ensemble)]
    runner = StudyRunner(studies, ensemble.folder, keep=False)
    cores = within_cores(cores, "--cores") if cores else available_cores()
    with runner.workers(request, cores) as pool:
        findings = runner.run(pool)
    if not any(findings.values()) and not runner.due:
        reasons = (point.skip_reason for point in ensemble.points.values())
        cause = "case: it has no steady state to linearise about; set analysis.search to true"
        cause = next(iter(ensemble.reasons_against_prediction()), cause)
        raise InputError(f"{request.file}: {cause if studies else next(reasons)}")
    with replacing(output) as path:
        write_dataset(assemble_analysis(ensemble, findings), path)
    console.print(*describe_limits(ensemble.sweep, findings), "", str(output), sep="\n")
    return not runner.due


def _check_output(ensemble: Ensemble, source: Path, output: Path) -> None:
    inputs = (file for own in ensemble.sweep.settings.values() for _, file in input_paths(own))
    refuse_as_output(output, [source, *inputs])
    try:
        check_writable(output.parent)
    except OutputError as error:
        raise InputError(str(error)) from None
