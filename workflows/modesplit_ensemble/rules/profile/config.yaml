# Jobs only hand a member to a Dask worker and wait. As threads they cost milliseconds;
# otherwise each starts a Snakemake of its own.
force-use-threads: true
scheduler: greedy
