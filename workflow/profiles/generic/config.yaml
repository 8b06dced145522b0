# CELLFREE_SCHEDULER=pbs snakemake --profile workflow/profiles/generic
# Needs the `cluster` extra. docs/clusters.md has the details.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  workflow/profiles/generic/submit.sh {threads} {resources.mem_mb} {resources.runtime}
cluster-generic-status-cmd: workflow/profiles/generic/status.sh
cluster-generic-cancel-cmd: workflow/profiles/generic/cancel.sh
jobs: 100
scheduler: greedy
retries: 2 # each retry doubles memory and run time
latency-wait: 60
keep-going: true
rerun-incomplete: true
