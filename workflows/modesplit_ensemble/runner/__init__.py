"""Carrying out a whole ensemble, for Snakemake and for Python alike."""
