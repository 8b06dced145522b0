from cellfree.pipeline.claims import judge
from cellfree.pipeline.job import running

with running(snakemake.log[0]):
    judge(snakemake.input, snakemake.output[0])
