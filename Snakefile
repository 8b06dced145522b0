# Power control in cell-free massive MIMO. The experiments are data in config.yaml.
#
#   snakemake --cores N           every experiment that is not optional
#   snakemake --cores N NAME      one experiment
#   snakemake --cores N extras    the optional ones, and results/claims.md

from cellfree.pipeline.plan import load_study

# In place of `configfile:`, which would answer a typing mistake with a traceback.
study = load_study(
    "config.yaml",
    config,
    workflow.config_settings.replace_workflow_config,
    workflow=workflow,
    rules=2,
)


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/channels.smk"
include: "workflow/rules/optimize.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/figures.smk"


rule all:
    default_target: True
    input:
        study.outputs(*study.names(optional=False)),


rule extras:
    input:
        study.outputs(*study.names(optional=True)),
        rules.claims.output,


for experiment in study.names():

    rule:
        name:
            experiment
        input:
            study.outputs(experiment),


onsuccess:
    for warning in study.unconverged_warnings() + study.outdated_warnings():
        logger.warning(warning)


onerror:
    for warning in study.outdated_warnings():
        logger.warning(warning)
