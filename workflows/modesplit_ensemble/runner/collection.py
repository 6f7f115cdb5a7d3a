"""Writing an ensemble's comparison, summary, overview and report."""

from collections.abc import Mapping

from modesplit.plugins.measure_tables import measure_warnings
from modesplit_ensemble import plots
from modesplit_ensemble.advice.recommendation import recommend
from modesplit_ensemble.report.page import write_report
from modesplit_ensemble.report.summary import (
    print_schemes,
    print_sentences,
    print_summary,
    write_summary,
)
from modesplit_ensemble.results.assembly import assemble
from modesplit_ensemble.results.comparing.keeping import closing_words
from modesplit_ensemble.results.fields import append_final_fields
from modesplit_ensemble.results.flow_strength import far_from_rest
from modesplit_ensemble.results.limits import describe_limits
from modesplit_ensemble.results.own_measures import with_own_measures
from modesplit_ensemble.results.reading import Reading
from modesplit_ensemble.results.storage import write_dataset
from modesplit_ensemble.results.verdicts.judgement import with_verdicts
from modesplit_ensemble.store.folder import replacing
from modesplit_ensemble.store.integrity import record_products
from modesplit_ensemble.sweep.ensemble import Ensemble
from modesplit_ensemble.sweep.expansion import Index
from modesplit_ensemble.sweep.studies import Findings, with_scheme_faults
from modesplit_ensemble.terminal import console, error_console

OVERVIEW_DPI = 130


def write_results(
    ensemble: Ensemble, readings: Mapping[Index, Reading], findings: Mapping[Index, Findings]
) -> None:
    folder = ensemble.folder
    digests = {index: own.digest for index, own in readings.items()}
    errors = {index: own.errors for index, own in readings.items()}
    findings = with_scheme_faults(ensemble, findings)
    comparison = assemble(ensemble, digests, errors, findings)
    comparison = with_verdicts(with_own_measures(comparison, ensemble, readings), ensemble)
    # Nested, so that no product is replaced until all are written.
    with replacing(folder.overview) as figure:
        plots.overview(comparison).savefig(figure, dpi=OVERVIEW_DPI)
        with replacing(folder.summary) as table:
            write_summary(comparison, table)
            with replacing(folder.comparison) as path:
                write_dataset(comparison, path)
                append_final_fields(path, comparison, ensemble, digests)
                with replacing(folder.report) as page:
                    write_report(comparison, folder, page)
    record_products(folder, folder.products)
    print_summary(comparison)
    for line in describe_limits(ensemble.sweep, findings, far_from_rest(comparison)):
        console.print(line)
    for warning in measure_warnings(comparison):
        error_console.print(warning, style="yellow")
    print_schemes(comparison)
    print_sentences(["", *recommend(comparison).answer])
    console.print("", *map(str, folder.products), *closing_words(ensemble), sep="\n")
