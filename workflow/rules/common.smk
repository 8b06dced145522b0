# Adapters from the study's job methods to the directives of a rule.

from cellfree.pipeline.plan import job_command

# In place of `script:`, which starts slower and fails if Python's path has a space in it.
RUN_JOB = "{params.program} --ticket {params.ticket} {log:q} {output:q}"


wildcard_constraints:
    experiment=r"[A-Za-z0-9][A-Za-z0-9_-]*",
    start=r"\d+",
    stop=r"\d+",


def program(wildcards, output):
    """Snakemake does not watch a param that takes `output`, so a moved Python re-runs nothing."""
    return job_command()


def inputs_of(job):
    return lambda wildcards: job(**wildcards).inputs


def stamp_of(job):
    return lambda wildcards: job(**wildcards).stamp


def ticket_of(job):
    return lambda wildcards: job(**wildcards).ticket


def megabytes_of(job):
    return lambda wildcards, attempt: job(**wildcards).megabytes * 2 ** (attempt - 1)


def minutes_of(job):
    return lambda wildcards, attempt: job(**wildcards).minutes * 2 ** (attempt - 1)


def picture(suffix):
    """A figure's file. The report takes the format that a browser shows best."""
    path = f"figures/{{experiment}}.{suffix}"
    if suffix != min(study.formats(), key=["png", "svg", "pdf", "eps"].index):
        return path
    labels = {"experiment": "{experiment}"}
    return report(path, caption="../report/figure.rst", category="Figures", labels=labels)


def all_local_cores(wildcards):
    """Taking every core keeps other jobs away. On a cluster, the scheduler sets a core aside."""
    is_cluster = workflow.non_local_exec or workflow.remote_exec
    return 1 if is_cluster else workflow.resource_settings.cores or 1
