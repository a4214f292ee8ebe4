package main

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/gpu"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/model"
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

// uninformed ignores that the image is known.
type uninformed struct{ backend.Backend }

func (u uninformed) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	shape.Informed = false
	return u.Backend.Open(ctx, shape, codes)
}

func TestSelftestReportsAWrongBackendAndGoesOn(t *testing.T) {
	right := func() (backend.Backend, error) { return cpu.New(cpu.Options{}) }
	wrong := func() (backend.Backend, error) {
		b, err := right()
		return uninformed{b}, err
	}
	results, err := compareSubjects(t.Context(), []testSubject{{"cpu", "wrong", wrong}, {"cpu", "right", right}})
	if !errors.Is(err, conform.ErrMismatch) || !strings.Contains(err.Error(), "(wrong)") {
		t.Errorf("got error %v, want a mismatch that names the variant", err)
	}
	if rows := results.Select("result").Rows; rows[0][0] != "FAILED" || rows[1][0] != "ok" {
		t.Errorf("got results %v", rows)
	}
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
