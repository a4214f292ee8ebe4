package selftest

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/sampler/conform"
	"github.com/spinmark/spinmark/model"
)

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
	results, err := Compare(t.Context(), []Subject{{"cpu", "wrong", wrong}, {"cpu", "right", right}})
	if !errors.Is(err, conform.ErrMismatch) || !strings.Contains(err.Error(), "(wrong)") {
		t.Errorf("got error %v, want a mismatch that names the variant", err)
	}
	if rows := results.Select("result").Rows; rows[0][0] != "FAILED" || rows[1][0] != "ok" {
		t.Errorf("got results %v", rows)
	}
}
