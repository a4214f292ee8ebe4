#!/bin/bash
# Runs a command beside a private one-node Slurm:  with-slurm.sh COMMAND...
#
# The cluster has its own network, host name and process namespaces, its own munge key, and a
# temporary folder. It can reach only its own loopback, and all of it ends with the command.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

if [ "${1:-}" != --inside ]; then
	for tool in slurmctld slurmd sbatch munged ip unshare; do
		command -v $tool >/dev/null || { echo "$tool is missing; install slurm-wlm, munge and iproute2" >&2; exit 1; }
	done
	[ "$(id -u)" = 0 ] || exec sudo bash "$0" "$@"
	home=$(mktemp -d)
	trap 'rm -rf "$home"' EXIT
	unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" --inside "$home" "$@"
	exit
fi

home=$2
shift 2
chmod 755 "$home" # munged wants everyone to be able to reach its socket
mkdir "$home"/{state,spool,tmp}
hostname localhost
ip link set lo up
# Slurm resolves with AI_ADDRCONFIG, for which 127.0.0.1 alone does not count as having IPv4.
ip address add 127.0.0.2/8 dev lo

unset "${!SLURM_@}" "${!SBATCH_@}"
export SLURM_CONF=$home/slurm.conf TMPDIR=$home/tmp SPINMARK_TEST_SLURM=1
# A task that is requeued waits for cred_expire, which is two minutes by default.
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket,cred_expire=5
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=3 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES MaxTime=60 State=UP
CONF
# Newer versions load a cgroup plugin even if nothing uses it, and version 2 needs systemd.
echo CgroupPlugin=cgroup/v1 >"$home/cgroup.conf"

fail() {
	tail -n 30 "$home"/*.log >&2
	echo "$1" >&2
	exit 1
}

await() {
	for _ in $(seq 150); do
		"$@" 2>/dev/null && return
		sleep 0.2
	done
	fail "Slurm did not start: gave up on $*"
}

node_is_idle() { [ "$(sinfo --noheader --format=%T)" = idle ]; }

(umask 077 && head -c 128 /dev/urandom >"$home/munge.key")
munged --foreground --key-file="$home/munge.key" --socket="$home/munge.socket" \
	--pid-file="$home/munge.pid" --seed-file="$home/munge.seed" >"$home/munged.log" 2>&1 &
await test -S "$home/munge.socket"
slurmctld -D >"$home/slurmctld.log" 2>&1 &
slurmd -D >"$home/slurmd.log" 2>&1 &
await node_is_idle

"$@" || fail "the command failed; the end of each Slurm log is above"
