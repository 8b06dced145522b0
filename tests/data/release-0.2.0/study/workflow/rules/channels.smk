rule channels:
    """Draw a batch of gain matrices, or take them from the scenario's gain file."""
    input:
        data=inputs_of(study.channels),
        stamp=stamp_of(study.channels),
    output:
        "results/batches/{experiment}/{folder}/{start}-{stop}.npy",
    log:
        "logs/{experiment}/{folder}/{start}-{stop}.log",
    wildcard_constraints:
        folder="channels/[^/]+",
    threads: 1
    resources:
        mem_mb=megabytes_of(study.channels),
        runtime=minutes_of(study.channels),
    params:
        program=program,
        ticket=ticket_of(study.channels),
    shell:
        RUN_JOB
