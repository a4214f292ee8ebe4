//go:build cuda

package gputest_test

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestDynamicsEqualTheCPUs(t *testing.T) {
	for name, flags := range map[string]string{
		"message passing": "--n 77 --beta 0.6 --ebn0 2,7 --realizations 2 --method amp --stability",
		"chains":          small + " --init both --tempering --rungs 2",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cuda, driver := onDevices(t, 1)
			onGPU, onCPU := filepath.Join(t.TempDir(), "run"), filepath.Join(t.TempDir(), "run")
			succeed(t, []string{driver.Variable()}, "simulate --dynamics "+flags+cuda+" --out", onGPU)
			succeed(t, nil, "simulate --dynamics "+flags+" --backend cpu --out", onCPU)
			got, want := readFile(t, onGPU, "dynamics.csv"), readFile(t, onCPU, "dynamics.csv")
			if got != want || strings.Count(want, "\n") < 10 {
				t.Errorf("dynamics.csv is\n%s\nand the CPU's is\n%s", got, want)
			}
			checkSameSummary(t, readFile(t, onGPU, "summary.csv"), flags)
			driver.CheckClean(t, 1)
		})
	}
}
