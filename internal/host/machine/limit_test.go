package machine

import (
	"testing"
	"testing/fstest"
)

func TestSlurmRoom(t *testing.T) {
	for want, settings := range map[uint64]map[string]string{
		unlimited: {"SLURM_MEM_PER_NODE": "0"},
		990 << 20: {"SLURM_MEM_PER_NODE": "1000", "SLURM_MEM_PER_CPU": "7"},
		390 << 20: {"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_ON_NODE": "4"},
		1:         {"SLURM_MEM_PER_NODE": "5"},
	} {
		if got := slurmRoom(func(name string) string { return settings[name] }, 10<<20); got != want {
			t.Errorf("%v: got %d, want %d", settings, got, want)
		}
	}
}

func TestCgroupRoom(t *testing.T) {
	for want, files := range map[uint64]map[string]string{
		unlimited: {"proc/self/cgroup": "0::/job\n", "sys/fs/cgroup/job/memory.max": "max\n"},
		5500: {
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "9000\n",
			"sys/fs/cgroup/job/memory.high":     "8000\n",
			"sys/fs/cgroup/job/memory.current":  "3000\n",
			"sys/fs/cgroup/job/memory.stat":     "anon 2500\ninactive_file 400\nactive_file 100\n",
		},
		700: {
			"proc/self/cgroup":                           "5:cpu:/other\n4:memory:/hidden\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "1000\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "500\n",
			"sys/fs/cgroup/memory/memory.stat":           "inactive_file 1\ntotal_inactive_file 200\n",
		},
	} {
		root := fstest.MapFS{}
		for name, text := range files {
			root[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := cgroupRoom(root); got != want {
			t.Errorf("%v: got %d, want %d", files, got, want)
		}
	}
}
