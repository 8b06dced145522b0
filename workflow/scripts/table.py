from cellfree.pipeline.job import running
from cellfree.pipeline.table import tabulate

with running(snakemake.log[0]):
    tabulate(
        snakemake.params.task, snakemake.input[0], snakemake.output.csv, snakemake.output.latex
    )
