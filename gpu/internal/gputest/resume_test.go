//go:build cuda

package gputest_test

import (
	"context"
	"errors"
	"path/filepath"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/gpu"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

// stopping ends a run at its first measured sweep, which a signal or a clock would hit only by luck.
type stopping struct {
	backend.Backend
	stop func()
}

type stoppingBatch struct {
	backend.Batch
	stop func()
}

func (s stopping) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	b, err := s.Backend.Open(ctx, shape, codes)
	return stoppingBatch{b, s.stop}, err
}

func (s stoppingBatch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	if span.Measure {
		s.stop()
	}
	return s.Batch.Run(ctx, span)
}

func TestRunChangesBackendInsideARealization(t *testing.T) {
	grid := sim.Grid{N: []int{77}, Load: []float64{0.6}, Coupling: []float64{1.5}, EbN0: []float64{2, 7}, TrueCoupling: 1.5, NoiseRatio: 1}
	study := sim.Study{Points: grid.Points(), Realizations: 2, Seed: 5, Replicas: 2, BurnIn: 4, Sweeps: 90, Rungs: 2}
	whole := filepath.Join(t.TempDir(), "run")
	if _, err := sim.Run(t.Context(), study, sim.Options{Dir: whole}); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		begin  func() (backend.Backend, error)
		finish string
	}{
		{func() (backend.Backend, error) { return cpu.New(cpu.Options{}) }, "cuda"},
		{func() (backend.Backend, error) { return gpu.New(gpu.Options{}) }, "cpu"},
	} {
		t.Run("finished on "+c.finish, func(t *testing.T) {
			t.Parallel()
			first, err := c.begin()
			if err != nil {
				t.Fatal(err)
			}
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			dir := filepath.Join(t.TempDir(), "run")
			_, err = sim.Run(ctx, study, sim.Options{Backend: stopping{first, stop}, Dir: dir})
			if closed := first.Close(); !errors.Is(err, sim.ErrIncomplete) || closed != nil {
				t.Fatalf("the first part ended with %v, and closed with %v", err, closed)
			}
			if s, err := sim.Inspect(dir); err != nil || s.Finished != 0 || s.Progress == 0 {
				t.Fatalf("the run did not stop inside a realization: %+v, %v", s, err)
			}

			succeed(t, nil, "resume --backend "+c.finish, dir)
			if got, want := readFile(t, dir, "summary.csv"), readFile(t, whole, "summary.csv"); got != want {
				t.Errorf("summary.csv is\n%s\nwant\n%s", got, want)
			}
			if s, err := sim.Inspect(dir); err != nil || len(s.Engines) != 2 {
				t.Errorf("the manifest names %+v, want both backends (error: %v)", s.Engines, err)
			}
		})
	}
}
