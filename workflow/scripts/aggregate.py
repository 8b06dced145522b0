from cellfree.pipeline.aggregate import aggregate
from cellfree.pipeline.job import running

with running(snakemake.log[0]):
    aggregate(snakemake.params.task, snakemake.output.dataset, snakemake.output.summary)
