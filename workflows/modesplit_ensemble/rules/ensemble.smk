from modesplit_ensemble.workflow.driver import Driver

driver = Driver(workflow, default=globals().get("DEFAULT_EXPERIMENT"))


localrules:
    collect_members,


rule ensemble:
    input:
        str(driver.stamp),
        driver.histories,


# The member's log is not declared, since Snakemake would delete its earlier attempts.
rule run_member:
    output:
        str(driver.folder.history("{member}")),
    priority: lambda wildcards: driver.priority(wildcards.member)
    resources:
        mem_mb=lambda wildcards: driver.memory_mb(wildcards.member),
        runtime=lambda wildcards: driver.runtime_minutes(wildcards.member),
    run:
        driver.run_member(wildcards.member, threads)


rule collect_members:
    input:
        driver.histories,
    output:
        str(driver.stamp),
    run:
        driver.collect()


onstart:
    driver.start()
