from cellfree.pipeline.channels import generate
from cellfree.pipeline.job import running

with running(snakemake.log[0]):
    generate(snakemake.params.task, snakemake.output[0])
