#!/usr/bin/env bash
# Usage: with_slurm.sh COMMAND...
# Runs the command beside a one-node SLURM that lives in private network and mount namespaces,
# so it neither sees nor disturbs any SLURM of this machine.
set -euo pipefail

if [[ ${1:-} != --inside ]]; then
    if ((EUID != 0)) || ! hash slurmctld slurmd munged ip 2>/dev/null; then
        echo "This needs root, and Debian's slurm-wlm, munge and iproute2." >&2
        exit 1
    fi
    exec unshare --net --mount bash "$0" --inside "$@"
fi
shift

state=$(mktemp -d)
daemons=()
stop() {
    status=$?
    ((status == 0)) || tail -n 20 "$state"/*.log >&2
    timeout 10 scancel --user root || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$state"
}
trap stop EXIT

ip link set lo up
# Name resolution fails unless some interface besides lo has an address.
ip link add slurm0 type veth peer name slurm1
ip address add 127.0.0.2/32 dev slurm0
ip link set slurm0 up

host=$(hostname -s)
chmod 755 "$state"
mkdir "$state"/{etc,controller,node}
cat >"$state/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=86400
NodeName=$host NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=main Nodes=$host Default=YES State=UP
CONF
# The executor plugin clears SLURM_CONF, so the config must be at the default path.
mount --bind "$state/etc" /etc/slurm

(umask 077 && head -c 1024 /dev/urandom >"$state/munge.key")
munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" >"$state/munge.log" 2>&1 &
daemons+=($!)

wait_for() {
    for _ in {1..60}; do
        "$@" && return
        sleep 0.5
    done
    echo "Timed out waiting for: $*" >&2
    return 1
}
node_is_idle() { [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; }

wait_for test -S "$state/munge.socket"
slurmctld -D >"$state/controller.log" 2>&1 &
daemons+=($!)
slurmd -D >"$state/node.log" 2>&1 &
daemons+=($!)
wait_for node_is_idle

"$@"
