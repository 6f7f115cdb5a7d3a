from modesplit_ensemble.driver import Driver

driver = Driver(workflow, default=globals().get("DEFAULT_EXPERIMENT"))


localrules:
    collect_members,


rule ensemble:
    input:
        driver.products,
        driver.histories,


rule run_member:
    output:
        str(driver.folder.history("{member}")),
    log:
        str(driver.folder.log("{member}")),
    priority: lambda wildcards: driver.priority(wildcards.member)
    run:
        driver.run_member(wildcards.member, threads)


rule collect_members:
    input:
        driver.histories,
    output:
        driver.products,
    run:
        driver.collect()


onstart:
    driver.start()


onsuccess:
    driver.finish()


onerror:
    driver.finish_after_error()
