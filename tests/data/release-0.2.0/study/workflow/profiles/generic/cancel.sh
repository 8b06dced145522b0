#!/usr/bin/env bash
# Usage: cancel.sh ID...
case $CELLFREE_SCHEDULER in
pbs | torque | sge) qdel "$@" ;;
lsf) bkill "$@" ;;
slurm) scancel "$@" ;;
esac
