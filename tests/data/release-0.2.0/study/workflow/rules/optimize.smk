rule optimize:
    """Solve a batch of realizations with one method."""
    input:
        data=inputs_of(study.optimize),
        stamp=stamp_of(study.optimize),
    output:
        "results/batches/{experiment}/{folder}/{start}-{stop}.npz",
    log:
        "logs/{experiment}/{folder}/{start}-{stop}.log",
    benchmark:
        "logs/{experiment}/{folder}/{start}-{stop}.benchmark.tsv"
    wildcard_constraints:
        folder="solutions/[^/]+",
    threads: 1
    resources:
        mem_mb=megabytes_of(study.optimize),
        runtime=minutes_of(study.optimize),
    params:
        program=program,
        ticket=ticket_of(study.optimize),
    shell:
        RUN_JOB


use rule optimize as optimize_timed with:
    wildcard_constraints:
        folder="timed/[^/]+",
    threads: all_local_cores
