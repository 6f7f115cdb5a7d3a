"""`snakemake --executor modesplit`: members run on Dask workers, and all other jobs locally.

Snakemake imports every installed plug-in for every workflow. This one therefore loads modesplit
only when it is chosen.
"""

from typing import Any

from snakemake.executors import local

common_settings = local.common_settings


class Executor(local.Executor):
    def __new__(cls, *arguments: Any) -> Any:
        from modesplit_ensemble.workflow.executor import DaskExecutor

        return DaskExecutor(*arguments)
