from cellfree.pipeline.figure import render
from cellfree.pipeline.job import running

with running(snakemake.log[0]):
    render(snakemake.params.task, snakemake.input[0], *snakemake.output)
