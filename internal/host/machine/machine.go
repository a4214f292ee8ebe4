// Package machine reports the processors, memory and disk that this process may use.
package machine

import (
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/pbnjay/memory"
)

// Threads returns how many threads can run at once. The Go runtime takes the affinity mask,
// the cgroup's CPU limit and GOMAXPROCS into account.
func Threads() int { return runtime.GOMAXPROCS(0) }

// Memory returns the bytes that a new computation can expect to get: what the system has
// available, or what is left in its cgroup or Slurm job if that is less. It is the largest value if none is known.
func Memory() uint64 {
	bytes := memory.TotalMemory()
	if kib, err := strconv.ParseUint(strings.TrimSuffix(procField("/proc/meminfo", "MemAvailable"), " kB"), 10, 64); err == nil {
		bytes = kib << 10
	}
	if bytes == 0 {
		bytes = math.MaxInt64
	}
	// The library finds a cgroup wherever it is mounted, but knows only its hard limit.
	if limit, err := memlimit.FromCgroup(); err == nil && limit > 0 {
		bytes = min(bytes, limit)
	}
	own, _ := strconv.ParseUint(strings.TrimSuffix(procField("/proc/self/status", "RssAnon"), " kB"), 10, 64)
	return min(bytes, cgroupRoom(os.DirFS("/")), slurmRoom(os.Getenv, own<<10))
}

// Processor names the CPU, as far as the system tells.
func Processor() string {
	if name := procField("/proc/cpuinfo", "model name"); name != "" {
		return name
	}
	return runtime.GOARCH
}

// procField returns the first value of a "key: value" file of Linux, or "".
func procField(path, key string) string {
	text, _ := os.ReadFile(path) // other systems have no such file
	for line := range strings.Lines(string(text)) {
		if name, value, ok := strings.Cut(line, ":"); ok && strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
