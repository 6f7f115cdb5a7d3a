"""The Snakemake rules and their profile."""

from pathlib import Path

RULES = Path(__file__).with_name("ensemble.smk")
PROFILE = Path(__file__).with_name("profile")
MEMBER_RULE = "run_member"
