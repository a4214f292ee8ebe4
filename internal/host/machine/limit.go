package machine

import (
	"io/fs"
	"math"
	"path"
	"strconv"
	"strings"
)

const unlimited = math.MaxUint64

// slurmRoom returns what is left of the memory that Slurm gave this job. Not every cluster enforces
// that by a cgroup: some kill a job that is found above it.
func slurmRoom(getenv func(string) string, used uint64) uint64 {
	number := func(name string) uint64 {
		n, _ := strconv.ParseUint(getenv(name), 10, 32) // 0 also means no limit to Slurm
		return n
	}
	mebibytes := number("SLURM_MEM_PER_NODE")
	if mebibytes == 0 {
		mebibytes = number("SLURM_MEM_PER_CPU") * max(1, number("SLURM_CPUS_ON_NODE"))
	}
	if mebibytes == 0 || mebibytes >= 1<<40 {
		return unlimited
	}
	return less(mebibytes<<20, used)
}

// cgroupRoom returns the least room in this process's cgroup and in those above it. The file cache
// does not count as used, since the kernel gives that up first.
func cgroupRoom(root fs.FS) uint64 {
	read := func(name string) string {
		text, _ := fs.ReadFile(root, name) // a file that is missing sets no limit
		return string(text)
	}
	room := uint64(unlimited)
	for line := range strings.Lines(read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		mount, limits, usage, prefix := "sys/fs/cgroup", []string{"memory.max", "memory.high"}, "memory.current", ""
		if fields[1] == "memory" { // version 1
			mount, limits, usage, prefix = "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}, "memory.usage_in_bytes", "total_"
		}
		for dir := path.Join(mount, fields[2]); strings.HasPrefix(dir, mount); dir = path.Dir(dir) {
			stat := read(path.Join(dir, "memory.stat"))
			cache := statField(stat, prefix+"inactive_file") + statField(stat, prefix+"active_file")
			used, _ := strconv.ParseUint(strings.TrimSpace(read(path.Join(dir, usage))), 10, 64)
			for _, name := range limits {
				if limit, err := strconv.ParseUint(strings.TrimSpace(read(path.Join(dir, name))), 10, 64); err == nil {
					room = min(room, less(limit, less(used, cache)))
				}
			}
		}
	}
	return room
}

func statField(stat, name string) uint64 {
	for line := range strings.Lines(stat) {
		if value, found := strings.CutPrefix(line, name+" "); found {
			n, _ := strconv.ParseUint(strings.TrimSpace(value), 10, 64)
			return n
		}
	}
	return 0
}

// less returns a − b, but at least 1, since 0 stands for no limit where memory is an option.
func less(a, b uint64) uint64 { return max(1, a-min(a, b)) }
