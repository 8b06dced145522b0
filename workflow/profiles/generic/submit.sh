#!/usr/bin/env bash
# Usage: submit.sh THREADS MEGABYTES MINUTES JOBSCRIPT. Prints the job's id.
# Sites name their resources differently: adapt your scheduler's line, or add flags
# through CELLFREE_SUBMIT_FLAGS.
set -euo pipefail
threads=$1 megabytes=$2 minutes=$3 jobscript=$4
walltime=$(printf '%d:%02d:00' $((minutes / 60)) $((minutes % 60)))
# SGE limits the address space, which libraries and threads fill far beyond the memory in use.
address_space=$((megabytes + 2000))

# xargs splits at spaces outside quotes, as a shell would, but expands nothing.
flags=()
if [[ ${CELLFREE_SUBMIT_FLAGS:-} =~ [^[:space:]] ]]; then
    words=$(xargs printf '%s\n' <<<"$CELLFREE_SUBMIT_FLAGS")
    while IFS= read -r word; do flags+=("$word"); done <<<"$words"
fi

# Sites print notices before and after the id, so each scheduler's own form of it is looked for.
case ${CELLFREE_SCHEDULER:-} in
pbs)
    submit=(qsub -V -l "select=1:ncpus=$threads:mem=${megabytes}mb" -l "walltime=$walltime" -j oe -o logs/cluster)
    id_line='^([0-9]+(\.[^ ]+)?)$'
    ;;
torque)
    submit=(qsub -V -l "nodes=1:ppn=$threads,mem=${megabytes}mb,walltime=$walltime" -j oe -o logs/cluster)
    id_line='^([0-9]+(\.[^ ]+)?)$'
    ;;
sge)
    submit=(qsub -V -terse -cwd -S /bin/bash -l "h_vmem=${address_space}M,h_rt=$walltime" -j y -o logs/cluster)
    id_line='^([0-9]+)$'
    ;;
lsf)
    submit=(bsub -n "$threads" -M "${megabytes}MB" -R "rusage[mem=${megabytes}MB]" -W "$minutes" -o logs/cluster/%J.log)
    id_line='^Job <([0-9]+)> is submitted.*'
    ;;
slurm)
    submit=(sbatch --parsable -c "$threads" --mem "$megabytes" -t "$minutes" -o logs/cluster/%j.log)
    id_line='^([0-9]+)(;.*)?$'
    ;;
*)
    echo "Set CELLFREE_SCHEDULER to pbs, torque, sge, lsf or slurm." >&2
    exit 1
    ;;
esac

# Schedulers forget finished jobs, so each job records its own outcome for status.sh.
# The job's Snakemake loads OpenBLAS, which would reserve memory for every core of the node.
mkdir -p logs/cluster
record=$(mktemp "$PWD/logs/cluster/job.XXXXXXXX")
job=$(printf '%q' "$jobscript") outcome=$(printf '%q' "$record")
# Grid Engine drops this variable even with -V, and Python or the compiled core may need it.
libraries=""
if [[ -n ${LD_LIBRARY_PATH:-} ]]; then
    libraries="export LD_LIBRARY_PATH=$(printf '%q' "$LD_LIBRARY_PATH")"
fi
reply=$("${submit[@]}" ${flags[@]+"${flags[@]}"} <<JOB
#!/bin/bash
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 MKL_NUM_THREADS=1 MALLOC_ARENA_MAX=2
$libraries
if bash $job; then echo success >$outcome; else echo failed >$outcome; fi
JOB
)
id=$(sed -nE "s/$id_line/\1/p" <<<"$reply" | tail -n 1)
if [[ -z $id ]]; then
    echo "There is no job id in the scheduler's reply: $reply" >&2
    exit 1
fi
ln -sf "$record" "logs/cluster/$id.status"
echo "$id"
