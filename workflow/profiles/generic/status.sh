#!/usr/bin/env bash
# Usage: status.sh ID. Prints running, success or failed.
id=$1

# A job that its scheduler has given up starting would stay in the queue for ever.
# Usage: remove_stuck DELETE_COMMAND REASON
remove_stuck() {
    "$1" "$id" &>/dev/null || return
    echo "Removed from the queue, since it would never start: $2" >>"logs/cluster/$id.log"
}

# A job is gone only if the scheduler says so. If it cannot be reached or does not know,
# the job may well be running, and calling it failed would submit it a second time.
is_gone() {
    local reply reason
    case $CELLFREE_SCHEDULER in
    pbs | torque)
        reply=$(qstat -f "$id" 2>&1)
        grep -qiE 'Unknown Job Id|Job has finished|job_state = [CF]' <<<"$reply" && return
        # Other holds were placed by somebody, who may lift them. Type p is for a bad password.
        grep -q 'job_state = H' <<<"$reply" || return
        reason=$(grep -E 'too many failed attempts|Hold_Types = [a-z]*p' <<<"$reply") || return
        remove_stuck qdel "$reason"
        ;;
    sge)
        reply=$(qstat -j "$id" 2>&1)
        grep -qi 'do not exist' <<<"$reply" && return
        # An error state, such as Eqw.
        qstat 2>/dev/null | awk -v id="$id" '$1 == id && $5 ~ /E/ {found = 1} END {exit !found}' || return
        remove_stuck qdel "$(grep -i 'error reason' <<<"$reply")"
        ;;
    lsf)
        reply=$(bjobs -noheader -o stat "$id" 2>&1)
        grep -qE '^ *(DONE|EXIT) *$|is not found' <<<"$reply"
        ;;
    slurm)
        if reply=$(squeue --noheader --jobs "$id" 2>&1); then
            [[ -z $reply ]] && return
            reason=$(grep -oE 'launch failed requeued held|JobHoldMaxRequeue' <<<"$reply") || return
            remove_stuck scancel "$reason"
        else
            grep -q 'Invalid job id' <<<"$reply"
        fi
        ;;
    esac
}

outcome() { grep -sE '^(success|failed)$' "logs/cluster/$id.status"; }

if outcome; then
    exit
elif is_gone; then
    # With no outcome it was killed. The pause lets a shared disk catch up.
    sleep "${CELLFREE_DISK_LATENCY_S:-10}"
    outcome || echo failed
else
    echo running
fi
