# Jobs only hand a member to a Dask worker and wait. As threads they cost milliseconds;
# otherwise each starts a Snakemake of its own.
force-use-threads: true
scheduler: greedy
max-jobs-per-timespan: 100000/1s
keep-going: true
rerun-incomplete: true
