package main

import (
	"strings"
	"testing"

	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/gpu"
)

func TestSelftestCoversEveryInstructionSet(t *testing.T) {
	rows, sets := csvRows(t, succeed(t, "selftest", "--backend", "cpu", "--format", "csv").Stdout), cpu.InstructionSets()
	if len(rows) != len(sets) {
		t.Fatalf("got %v, want a row for each of %v", rows, sets)
	}
	for i, row := range rows {
		if row["variant"] != sets[i] || row["result"] != "ok" || row["identical"] != row["cases"] {
			t.Errorf("row for %s is %v", sets[i], row)
		}
	}
	refuse(t, "--devices", "selftest", "--backend", "cpu", "--devices", "0")
}

func TestCommandsSayWhyThereIsNoGPU(t *testing.T) {
	_, why := gpu.Devices()
	if why == nil {
		t.Skip("there is a GPU")
	}
	listed := succeed(t, "devices", "--format", "csv")
	if rows := csvRows(t, listed.Stdout); len(rows) != 1 || rows[0]["backend"] != "cpu" || !strings.Contains(listed.Stderr, why.Error()) {
		t.Errorf("devices: %+v", listed)
	}
	if got := invoke(t, "selftest", "--backend", "cuda"); got.Code != exitFailure || !strings.Contains(got.Stderr, why.Error()) {
		t.Errorf("selftest --backend cuda: %+v", got)
	}
}
