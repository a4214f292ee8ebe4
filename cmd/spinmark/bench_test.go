package main

import (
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
