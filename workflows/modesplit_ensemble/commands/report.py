"""`modesplit report`: the report and the overview, drawn again from finished results."""

import shutil
from pathlib import Path

import xarray as xr

from modesplit.system.cache_folders import give_matplotlib_a_cache
from modesplit_ensemble.advice.recommendation import recommend
from modesplit_ensemble.report.summary import print_sentences
from modesplit_ensemble.results.points import ids_with_files
from modesplit_ensemble.results.whole_histories import comparison_file, read_measures
from modesplit_ensemble.store.folder import ResultsFolder, replacing
from modesplit_ensemble.store.folder_lock import FolderLock
from modesplit_ensemble.store.integrity import find_damage, record_products
from modesplit_ensemble.sweep.notices import counted
from modesplit_ensemble.terminal import console, error_console


def redraw_report(results: Path) -> None:
    """The comparison, the summary and the members are only read."""
    folder = ResultsFolder(comparison_file(results).parent)
    comparison = read_measures(results)
    give_matplotlib_a_cache()
    from modesplit_ensemble import plots
    from modesplit_ensemble.report.page import write_report
    from modesplit_ensemble.runner.collection import OVERVIEW_DPI

    lock = FolderLock(folder)
    lock.acquire()
    try:
        has_fields = _has_every_member(comparison, folder)
        if not has_fields:
            _set_aside_the_report(folder)
        with replacing(folder.overview) as figure, replacing(folder.report) as page:
            plots.overview(comparison).savefig(figure, dpi=OVERVIEW_DPI)
            write_report(comparison, folder if has_fields else None, page)
        record_products(folder, [folder.overview, folder.report])
    finally:
        lock.release()
    print_sentences(recommend(comparison).answer)
    console.print("", str(folder.overview), str(folder.report), sep="\n")


def _has_every_member(comparison: xr.Dataset, folder: ResultsFolder) -> bool:
    expected = ids_with_files(comparison)
    missing = expected - folder.finished_ids()
    faults = dict.fromkeys(sorted(missing), "it is missing")
    faults |= find_damage(folder, sorted(expected - missing), remember=False)
    if faults:
        member_id, fault = next(iter(faults.items()))
        error_console.print(
            f"The new report shows no fields, since the files of {counted(len(faults), 'member')} "
            f"cannot be used. The first is {folder.history(member_id)}: {fault}."
        )
    return not faults


def _set_aside_the_report(folder: ResultsFolder) -> None:
    """Its pictures of the fields cannot be drawn again."""
    aside = folder.report_with_fields
    if folder.report.is_file() and not aside.exists():
        with replacing(aside) as copy:
            shutil.copyfile(folder.report, copy)
        error_console.print(f"The earlier report is kept as {aside}.")
