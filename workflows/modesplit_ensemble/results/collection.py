"""Writing an ensemble's comparison, summary, overview and report."""

from collections.abc import Mapping

from modesplit_ensemble import plots
from modesplit_ensemble.ensemble import Ensemble
from modesplit_ensemble.folder import replacing
from modesplit_ensemble.limits import describe_limits
from modesplit_ensemble.report.page import write_report
from modesplit_ensemble.results.assembly import assemble
from modesplit_ensemble.results.fields import append_final_fields
from modesplit_ensemble.results.reading import Reading
from modesplit_ensemble.results.storage import write_dataset
from modesplit_ensemble.results.summary import print_summary, write_summary
from modesplit_ensemble.studies import Findings
from modesplit_ensemble.sweep import Index
from modesplit_ensemble.terminal import console


def write_results(
    ensemble: Ensemble, readings: Mapping[Index, Reading], findings: Mapping[Index, Findings]
) -> None:
    folder = ensemble.folder
    digests = {index: digest for index, (digest, _) in readings.items()}
    errors = {index: own for index, (_, own) in readings.items()}
    comparison = assemble(ensemble, digests, errors, findings)
    # Nested, so that no product is replaced until all are written.
    with replacing(folder.overview) as figure:
        plots.overview(comparison).savefig(figure, dpi=130)
        with replacing(folder.summary) as table:
            write_summary(comparison, table)
            with replacing(folder.comparison) as path:
                write_dataset(comparison, path)
                append_final_fields(path, comparison, ensemble, digests)
                with replacing(folder.report) as page:
                    write_report(comparison, folder, page)
    print_summary(comparison)
    for line in describe_limits(ensemble.sweep, findings):
        console.print(line)
    console.print("", *map(str, folder.products), sep="\n")
