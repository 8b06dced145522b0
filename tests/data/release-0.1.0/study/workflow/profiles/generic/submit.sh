#!/usr/bin/env bash
# Usage: submit.sh THREADS MEGABYTES MINUTES JOBSCRIPT. Prints the job's id.
# Sites name their resources differently: adapt your scheduler's line, or add flags
# through CELLFREE_SUBMIT_FLAGS.
set -euo pipefail
threads=$1 megabytes=$2 minutes=$3 jobscript=$4
read -ra flags <<<"${CELLFREE_SUBMIT_FLAGS:-}"
walltime=$(printf '%d:%02d:00' $((minutes / 60)) $((minutes % 60)))

mkdir -p logs/cluster
record=$(mktemp "$PWD/logs/cluster/job.XXXXXXXX")
case ${CELLFREE_SCHEDULER:-} in
pbs) submit=(qsub -V -l "select=1:ncpus=$threads:mem=${megabytes}mb" -l "walltime=$walltime" -j oe -o logs/cluster) ;;
sge) submit=(qsub -V -terse -cwd -S /bin/bash -l "h_vmem=${megabytes}M,h_rt=$walltime" -j y -o logs/cluster) ;;
lsf) submit=(bsub -n "$threads" -M "${megabytes}MB" -W "$minutes" -o logs/cluster/%J.log) ;;
slurm) submit=(sbatch --parsable -c "$threads" --mem "$megabytes" -t "$minutes" -o logs/cluster/%j.log) ;;
*)
    echo "Set CELLFREE_SCHEDULER to pbs, sge, lsf or slurm." >&2
    exit 1
    ;;
esac

# Schedulers forget finished jobs, so each job records its own outcome for status.sh.
job=$(printf '%q' "$jobscript") outcome=$(printf '%q' "$record")
reply=$("${submit[@]}" ${flags[@]+"${flags[@]}"} <<JOB
#!/bin/bash
if bash $job; then echo success >$outcome; else echo failed >$outcome; fi
JOB
)
id=$(grep -oE '[0-9][^>; ]*' <<<"$reply" | head -n 1)
ln -sf "$record" "logs/cluster/$id.status"
echo "$id"
