"""Writing an ensemble's comparison, summary and overview."""

from modesplit_ensemble.ensemble import Ensemble
from modesplit_ensemble.folder import replacing
from modesplit_ensemble.results.assembly import assemble
from modesplit_ensemble.results.digest import Digest, read_digest
from modesplit_ensemble.results.errors import measure_errors
from modesplit_ensemble.results.fields import append_final_fields
from modesplit_ensemble.results.overview import draw_overview
from modesplit_ensemble.results.summary import print_summary, write_summary
from modesplit_ensemble.terminal import console, progress_bar


def write_results(ensemble: Ensemble) -> None:
    """A member that has no file counts as failed."""
    folder = ensemble.folder
    folder.path.mkdir(parents=True, exist_ok=True)
    with progress_bar() as bar:
        members = bar.track(ensemble.members.values(), description="Reading members")
        by_id = {member.id: read_digest(member, folder) for member in members}
        points = bar.track(ensemble.points.items(), description="Measuring errors")
        errors = {index: measure_errors(point, by_id, folder) for index, point in points}
    digests = {
        index: by_id[point.member.id] if point.member else Digest("skipped", point.skip_reason)
        for index, point in ensemble.points.items()
    }
    comparison = assemble(ensemble, digests, errors)
    with replacing(folder.comparison) as path:
        unfilled = {name: {"_FillValue": None} for name in comparison.indexes}
        comparison.to_netcdf(path, engine="netcdf4", encoding=unfilled)
        append_final_fields(path, comparison, ensemble, digests)
    with replacing(folder.summary) as path:
        write_summary(comparison, path)
    with replacing(folder.overview) as path:
        draw_overview(comparison, path)
    print_summary(comparison)
    console.print("", *map(str, folder.products), sep="\n")
