# Adapters from the study's job methods to the directives of a rule.

from cellfree.pipeline.plan import job_command

# In place of `script:`, which starts slower and fails if Python's path has a space in it.
# The command is a variable so that moving the environment is no change of the rules' code.
CELLFREE_JOB = job_command()
RUN_JOB = "{CELLFREE_JOB} --ticket {params.ticket} {log:q} {output:q}"


wildcard_constraints:
    experiment=r"[A-Za-z0-9][A-Za-z0-9_-]*",
    start=r"\d+",
    stop=r"\d+",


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


def all_local_cores(wildcards):
    """Taking every core keeps other jobs away. On a cluster, the scheduler sets a core aside."""
    is_cluster = workflow.non_local_exec or workflow.remote_exec
    return 1 if is_cluster else workflow.resource_settings.cores or 1
