package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/cpu"
)

func TestBenchComparesInstructionSets(t *testing.T) {
	rows := csvRows(t, succeed(t, "bench", "--backend", "cpu", "--workload", "small", "--sweeps", "4", "--threads", "1", "--format", "csv").Stdout)
	sets := cpu.InstructionSets()
	if len(rows) != len(sets) {
		t.Fatalf("got %d rows for %v", len(rows), sets)
	}
	for i, row := range rows {
		if row["isa"] != sets[i] || row["identical"] != "1" || row["realizations"] != "1" {
			t.Errorf("row %d is %v", i, row)
		}
	}
}

func TestBenchRefusesBadInput(t *testing.T) {
	refuse(t, "--sweeps", "bench", "--sweeps", "1")
	refuse(t, "--workload", "bench", "--workload", "huge")
	refuse(t, "memory", "bench", "--backend", "cpu", "--workload", "large", "--memory", "1MiB")
}

func TestBenchWritesAComparison(t *testing.T) {
	dir := t.TempDir()
	succeed(t, "bench", "--backend", "cpu", "--workload", "small", "--sweeps", "2", "--n", "64,128", "--out", dir)
	rows := csvRows(t, string(dataFileBytes(t, filepath.Join(dir, "bench.csv"))))
	if len(rows) != 3*len(cpu.InstructionSets()) || rows[len(rows)-1]["n"] != "128" {
		t.Errorf("bench.csv: %v", rows)
	}
	for name, want := range map[string]string{"machine.csv": "processor", "bench.html": "n=64", "figures/throughput.svg": "cpu, portable"} {
		if !strings.Contains(string(dataFileBytes(t, filepath.Join(dir, name))), want) {
			t.Errorf("%s lacks %q", name, want)
		}
	}
	refuse(t, "--n", "bench", "--n", "0", "--out", dir)
	refuse(t, "add --out", "bench", "--n", "64")
}
