# The greedy scheduler needs no solver for linear programs, and so starts sooner.
scheduler: greedy
# Without source-cache, Snakemake writes nothing in the home folder, which may be read-only.
shared-fs-usage: [persistence, input-output, software-deployment, sources, storage-local-copies]
