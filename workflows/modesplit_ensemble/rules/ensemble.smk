from modesplit_ensemble.workflow.driver import Driver as _Driver

_modesplit = _Driver(workflow, globals().get("DEFAULT_EXPERIMENT"), globals().get("EXPERIMENTS"))


rule ensemble:
    input:
        _modesplit.all_files,


# The member's log is not declared, since Snakemake would delete its earlier attempts.
# Snakemake runs every member again if the text under `run` changes.
rule run_member:
    input:
        _modesplit.member_inputs,
    output:
        update(str(_modesplit.folder.history("{member}"))),
    wildcard_constraints:
        **_modesplit.wildcard_constraints,
    priority: _modesplit.priority
    resources:
        mem_mb=_modesplit.memory_mb,
        runtime=_modesplit.runtime_minutes,
    run:
        _modesplit.run_member(wildcards, threads)


rule collect_members:
    input:
        _modesplit.comparison_inputs,
    output:
        comparison=update(str(_modesplit.folder.comparison)),
        summary=update(str(_modesplit.folder.summary)),
        overview=update(str(_modesplit.folder.overview)),
        report=update(str(_modesplit.folder.report)),
    wildcard_constraints:
        **_modesplit.wildcard_constraints,
    localrule: True
    run:
        _modesplit.collect(wildcards)
