package sim

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// opening is a batch as its backend sees it.
type opening struct{ n, codes int }

// logbook is a probe of one thread that lists the batches that it opens.
type logbook struct {
	*probe
	opened []opening
}

func (l *logbook) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	l.opened = append(l.opened, opening{shape.N, len(codes)})
	return l.probe.Open(ctx, shape, codes)
}

// withFarDeadline returns a context with a time limit that is never reached.
func withFarDeadline(t *testing.T) (context.Context, context.CancelFunc) {
	return context.WithTimeout(t.Context(), 24*time.Hour)
}

func studyOfSizes(ebn0 []float64, sizes ...int) Study {
	grid := Grid{N: sizes, Load: []float64{1}, Coupling: []float64{1.5}, EbN0: ebn0, TrueCoupling: 1.5, NoiseRatio: 1}
	return Study{Points: grid.Points(), Realizations: 2000, Seed: 1, Init: InitPlanted, Replicas: 1, Sweeps: 4}
}

func TestStoppedRunHasAdvancedEveryPoint(t *testing.T) {
	// A problem of N = 64 costs as much as 8 of N = 16, so equal work divides 270 problems into 30 and 240.
	for name, c := range map[string]struct {
		study Study
		want  []int
	}{
		"dear first":   {studyOfSizes([]float64{3}, 64, 16), []int{30, 240}},
		"cheap first":  {studyOfSizes([]float64{3}, 16, 64), []int{240, 30}},
		"target error": {changed(studyOfSizes([]float64{3}, 64, 16), func(s *Study) { s.TargetError = 0.001 }), []int{30, 240}},
	} {
		ctx, cancel := withFarDeadline(t)
		p, dir := newProbe(t, 1), t.TempDir()
		p.onRun = func(swept int64) error {
			if swept >= 270*int64(c.study.Sweeps) {
				cancel()
			}
			return nil
		}
		if _, err := Run(ctx, c.study, Options{Backend: p, Dir: dir}); !errors.Is(err, ErrIncomplete) {
			t.Fatalf("%s: got %v; want a stopped run", name, err)
		}
		result, err := Load(t.Context(), dir)
		must(t, err)
		for i, row := range result.Rows {
			if row.Realizations < c.want[i]/2 {
				t.Errorf("%s: N = %d has %d realizations; want about %d", name, row.N, row.Realizations, c.want[i])
			}
		}
	}
}

func TestPointThatNeedsFewDoesNotWaitForOneThatNeedsMany(t *testing.T) {
	study := changed(studyOfSizes([]float64{0, 12}, 16), func(s *Study) { s.TargetError, s.Realizations = 0.07, 800 })
	unlimited := mustRun(t, study, Options{})
	few, many := unlimited.Rows[0], unlimited.Rows[1]
	if !few.ReachedTarget || 8*few.Realizations > many.Realizations {
		t.Fatalf("the points need %d and %d realizations, which shows nothing", few.Realizations, many.Realizations)
	}
	ctx, cancel := withFarDeadline(t)
	defer cancel()
	limited, err := Run(ctx, study, Options{})
	if must(t, err); csvOf(t, limited) != csvOf(t, unlimited) {
		t.Error("a time limit changes the summary")
	}

	p, dir := newProbe(t, 1), t.TempDir()
	p.onRun = func(swept int64) error {
		if swept >= int64(4*few.Realizations*study.Sweeps) {
			cancel()
		}
		return nil
	}
	if _, err := Run(ctx, study, Options{Backend: p, Dir: dir}); !errors.Is(err, ErrIncomplete) {
		t.Fatalf("got %v; want a stopped run", err)
	}
	stopped, err := Load(t.Context(), dir)
	if must(t, err); !stopped.Rows[0].ReachedTarget {
		t.Errorf("the easy point has %d of its %d realizations, and the other %d",
			stopped.Rows[0].Realizations, few.Realizations, stopped.Rows[1].Realizations)
	}
}

func TestTakingTurnsKeepsBatchesFull(t *testing.T) {
	b := &logbook{probe: newProbe(t, 1)}
	b.codes = 10
	ctx, cancel := withFarDeadline(t)
	defer cancel()
	_, err := Run(ctx, changed(studyOfSizes([]float64{3}, 25, 16), func(s *Study) { s.Realizations = 30 }), Options{Backend: b})
	must(t, err)
	if want := []opening{{16, 10}, {25, 10}, {16, 10}, {16, 10}, {25, 10}, {25, 10}}; !slices.Equal(b.opened, want) {
		t.Errorf("batches %v; want %v", b.opened, want)
	}
}
