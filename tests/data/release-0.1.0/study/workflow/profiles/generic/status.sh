#!/usr/bin/env bash
# Usage: status.sh ID. Prints running, success or failed.
id=$1

is_queued() {
    case $CELLFREE_SCHEDULER in
    pbs) qstat "$id" ;;
    sge) qstat -j "$id" ;;
    lsf) bjobs -noheader -o stat "$id" | grep -E 'PEND|RUN|SUSP|WAIT|PROV' ;;
    slurm) squeue --noheader --jobs "$id" | grep . ;;
    esac
} &>/dev/null

outcome() { grep -E '^(success|failed)$' "logs/cluster/$id.status"; }

# A job that left the queue with no outcome was killed. The pause lets a shared disk catch up.
outcome || { is_queued && echo running; } || { sleep 10 && outcome; } || echo failed
