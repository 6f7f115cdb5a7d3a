"""`snakemake --cores all` runs the default experiment; `--configfile FILE` runs another."""

from modesplit_ensemble.rules import RULES

DEFAULT_EXPERIMENT = f"{workflow.basedir}/configs/default.yaml"


include: RULES


rule all:
    input:
        rules.ensemble.input,
