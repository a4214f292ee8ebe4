//go:build cuda

package gputest_test

import (
	"context"
	"errors"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/gpu"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

const annealing = "--method anneal --n 77 --beta 0.6 --ebn0 2,7 --realizations 2 --sweeps 24 --seed 11"

func TestAnnealingEqualsTheCPUs(t *testing.T) {
	for name, flags := range map[string]string{"blind": " --alpha 0.5,1.5", "informed": " --informed"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cuda, driver := onDevices(t, 1)
			checkSameSummary(t, summary(t, []string{driver.Variable()}, annealing+flags+cuda), annealing+flags)
			driver.CheckClean(t, 1)
		})
	}
}

// counting reports each span of its batches.
type counting struct {
	backend.Backend
	onSpan func()
}

type countingBatch struct {
	backend.Batch
	onSpan func()
}

func (c counting) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	b, err := c.Backend.Open(ctx, shape, codes)
	return countingBatch{b, c.onSpan}, err
}

func (c countingBatch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	c.onSpan()
	return c.Batch.Run(ctx, span)
}

func TestAnnealingMovesToTheCPUOnTheWay(t *testing.T) {
	t.Parallel()
	grid := sim.Grid{
		N: []int{77}, Load: []float64{0.6}, Coupling: []float64{1.5}, EbN0: []float64{2, 7},
		TrueCoupling: 1.5, NoiseRatio: 1,
	}
	study := sim.Study{Points: grid.Points(), Realizations: 2, Seed: 11, Method: sim.MethodAnneal, Sweeps: 24}
	device, err := gpu.New(gpu.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var spans atomic.Int64
	stopEarly := func() {
		if spans.Add(1) == 5 {
			stop()
		}
	}
	dir := filepath.Join(t.TempDir(), "run")
	_, err = sim.Run(ctx, study, sim.Options{Backend: counting{device, stopEarly}, Dir: dir})
	if closed := device.Close(); !errors.Is(err, sim.ErrIncomplete) || closed != nil {
		t.Fatalf("the first part ended with %v, and closed with %v", err, closed)
	}
	if s, err := sim.Inspect(dir); err != nil || s.Finished != 0 || s.Progress == 0 {
		t.Fatalf("the run did not stop inside a realization: %+v, %v", s, err)
	}
	succeed(t, nil, "resume --backend cpu", dir)
	checkSameSummary(t, readFile(t, dir, "summary.csv"), annealing)
}
