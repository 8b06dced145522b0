rule figure:
    """Draw an experiment's figure, and write the numbers in it and the summary for LaTeX."""
    input:
        data=inputs_of(study.figure),
        stamp=stamp_of(study.figure),
    output:
        [picture(suffix) for suffix in study.formats()],
        numbers="results/{experiment}.figure.csv",
        latex="results/{experiment}.tex",
    log:
        "logs/{experiment}/figure.log",
    threads: 1
    resources:
        mem_mb=megabytes_of(study.figure),
        runtime=minutes_of(study.figure),
    params:
        program=program,
        ticket=ticket_of(study.figure),
        caption=lambda wildcards: study.caption(wildcards.experiment),
    shell:
        RUN_JOB


rule table:
    """Tabulate run times, as the paper's Table I does."""
    input:
        data=inputs_of(study.table),
        stamp=stamp_of(study.table),
    output:
        csv="results/{experiment}.table.csv",
        latex="results/{experiment}.table.tex",
        page=report(
            "results/report/{experiment}.table.html",
            caption="../report/table.rst",
            category="Tables",
            labels={"experiment": "{experiment}", "table": "run times"},
        ),
    log:
        "logs/{experiment}/table.log",
    threads: 1
    resources:
        mem_mb=megabytes_of(study.table),
        runtime=minutes_of(study.table),
    params:
        program=program,
        ticket=ticket_of(study.table),
    shell:
        RUN_JOB
