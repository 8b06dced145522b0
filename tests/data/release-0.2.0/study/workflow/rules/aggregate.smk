rule aggregate:
    """Gather an experiment's batches into one dataset, and summarise it."""
    input:
        data=inputs_of(study.aggregate),
        stamp=stamp_of(study.aggregate),
    output:
        dataset="results/{experiment}.nc",
        summary="results/{experiment}.csv",
        page=report(
            "results/report/{experiment}.summary.html",
            caption="../report/summary.rst",
            category="Tables",
            labels={"experiment": "{experiment}", "table": "summary"},
        ),
    log:
        "logs/{experiment}/aggregate.log",
    threads: 1
    resources:
        mem_mb=megabytes_of(study.aggregate),
        runtime=minutes_of(study.aggregate),
    params:
        program=program,
        ticket=ticket_of(study.aggregate),
    shell:
        RUN_JOB


rule claims:
    """Test the paper's claims on those of its experiments that the config has."""
    input:
        data=inputs_of(study.claims),
        stamp=stamp_of(study.claims),
    output:
        report("results/claims.md", caption="../report/claims.rst", category="Claims"),
    log:
        "logs/claims.log",
    threads: 1
    resources:
        mem_mb=megabytes_of(study.claims),
        runtime=minutes_of(study.claims),
    params:
        program=program,
        ticket=ticket_of(study.claims),
    shell:
        RUN_JOB
