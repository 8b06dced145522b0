# snakemake --profile workflow/profiles/slurm
# Needs the `slurm` extra. docs/clusters.md has the details.
executor: slurm
jobs: 100
scheduler: greedy
retries: 2 # each retry doubles memory and run time
latency-wait: 60
keep-going: true
rerun-incomplete: true
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
