"""The Snakemake rules and their profile."""

from pathlib import Path
from typing import Any

RULES = Path(__file__).with_name("ensemble.smk")
PROFILE = Path(__file__).with_name("profile")
MEMBER_RULE = "run_member"
COMPARISON_RULE = "collect_members"


def is_ours(job: Any) -> bool:
    """Whether a Snakemake job runs a member or compares the members."""
    return not job.is_group() and job.rule.name in (MEMBER_RULE, COMPARISON_RULE)


def runs_a_member(job: Any) -> bool:
    return is_ours(job) and job.rule.name == MEMBER_RULE
