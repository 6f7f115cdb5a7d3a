"""The logic behind the Snakemake rules."""
