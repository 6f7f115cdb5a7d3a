# Jobs only hand a member to a Dask worker and wait. As threads they cost milliseconds;
# otherwise each starts a Snakemake of its own.
force-use-threads: true
scheduler: greedy
# Without source-cache, Snakemake writes nothing in the home folder, which may be read-only.
shared-fs-usage: [persistence, input-output, software-deployment, sources, storage-local-copies]
