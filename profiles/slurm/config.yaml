# Each member is a Slurm job of its own, with no Dask. It needs `pip install 'modesplit[slurm]'`.
# Copy this folder to set your site's values, and name the copy with --workflow-profile.
executor: slurm
jobs: 100 # The most jobs in the queue at once.
scheduler: greedy
keep-going: true
rerun-incomplete: true
latency-wait: 60 # Seconds for a member's file to show on the login node.

# Needed where Slurm keeps no accounts, or Snakemake waits for ever for an answer from sacct.
# slurm-status-command: squeue

# default-resources:
#   slurm_account: my-project
#   slurm_partition: compute

# Each job asks for memory and time by its member's size. This overrides them:
# set-resources:
#   run_member: {mem_mb: 4000, runtime: 120}
