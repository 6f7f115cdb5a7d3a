"""Batch jobs for Slurm and PBS: their settings, their script and its submission."""
