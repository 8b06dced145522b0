from cellfree.pipeline.job import running
from cellfree.pipeline.optimize import optimize

with running(snakemake.log[0]):
    optimize(snakemake.params.task, snakemake.input[0], snakemake.output[0])
