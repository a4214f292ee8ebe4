package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/infer"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// stepTime is how long a batch runs between looks at the clock and the context.
const stepTime = 100 * time.Millisecond

// job is what the batches of one kind have in common.
type job struct {
	shape    backend.Shape
	settings core.Settings
}

// runUnits runs units as one batch. If the backend finds less memory than it planned with, they
// run in halves, and a single one waits until no other batch is open.
func (r *run) runUnits(ctx context.Context, j job, units []unit) error {
	err := r.openAndRun(ctx, j, units, r.hardware.RLocker())
	switch {
	case !isMemoryError(err):
		return err
	case len(units) == 1:
		return r.openAndRun(ctx, j, units, &r.hardware)
	}
	if err := r.runUnits(ctx, j, units[:len(units)/2]); err != nil {
		return err
	}
	return r.runUnits(ctx, j, units[len(units)/2:])
}

func (r *run) openAndRun(ctx context.Context, j job, units []unit, claim sync.Locker) error {
	claim.Lock()
	defer claim.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	began := time.Now()
	batch, err := r.planner.backend.Open(ctx, j.shape, core.DrawCodes(r.study.Seed, r.realizationsOf(units)))
	if err != nil {
		return fmt.Errorf("a batch of --n %d with K = %d: %w", j.shape.N, j.shape.K, err)
	}
	r.spend(&r.timing.Setup, began)
	err = r.runBatch(ctx, batch, j, units)
	return cmp.Or(err, batch.Close())
}

func (r *run) realizationsOf(units []unit) []core.Realization {
	realizations := make([]core.Realization, len(units))
	for i, u := range units {
		realizations[i].Index = u.realization
		for _, row := range u.rows {
			realizations[i].Points = append(realizations[i].Points, r.study.Points[row])
		}
	}
	return realizations
}

func (r *run) runBatch(ctx context.Context, batch backend.Batch, j job, units []unit) error {
	began := time.Now()
	problems, err := core.DrawProblems(ctx, batch, r.study.Seed, r.realizationsOf(units))
	if err != nil {
		return err
	}
	var keys []store.Key
	for _, u := range units {
		for _, row := range u.rows {
			keys = append(keys, r.key(u.realization, row))
		}
	}
	for i, key := range keys {
		if r.saved[key] > 0 {
			if problems[i].State, err = r.records.Checkpoint(key); err != nil {
				return err
			}
		}
	}
	r.spend(&r.timing.Setup, began)

	began, timed := time.Now(), &timedBatch{Batch: batch}
	runner, err := infer.Start(ctx, timed, j.shape, j.settings, problems)
	if err != nil {
		return err
	}
	saving, err := r.sweep(ctx, runner, keys, cost(r.study.Points[units[0].rows[0]]), j.settings)
	if err != nil {
		return err
	}
	results := infer.Results(runner, j.shape, len(units))
	r.mu.Lock()
	r.timing.AMP += timed.amp
	r.timing.Sweeps += timed.sweeps
	r.timing.Host += time.Since(began) - timed.amp - timed.sweeps - saving
	r.mu.Unlock()
	return r.keep(results, keys)
}

// timedBatch adds up the time that the backend spends on message passing and on sweeps.
type timedBatch struct {
	backend.Batch
	amp, sweeps time.Duration
}

func addTime(account *time.Duration, since time.Time) { *account += time.Since(since) }

func (b *timedBatch) AMP(ctx context.Context, assumed []backend.Hypothesis, iterations int) ([]backend.Marginals, error) {
	defer addTime(&b.amp, time.Now())
	return b.Batch.AMP(ctx, assumed, iterations)
}

// Multiply counts as message passing, which consists of the same products.
func (b *timedBatch) Multiply(ctx context.Context, transposed bool, vectors [][]int16) ([][]int32, error) {
	inner, offered := b.Batch.(backend.Multiplier)
	if !offered {
		return nil, errors.ErrUnsupported
	}
	defer addTime(&b.amp, time.Now())
	return inner.Multiply(ctx, transposed, vectors)
}

func (b *timedBatch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	defer addTime(&b.sweeps, time.Now())
	return b.Batch.Run(ctx, span)
}

// sweep steps a runner to its end, with checkpoints on the way and when ctx ends. It returns the
// time that those took. Each is the cost of one problem.
func (r *run) sweep(ctx context.Context, runner core.Runner, keys []store.Key, each float64, s core.Settings) (time.Duration, error) {
	// A cancelled step would lose the chains, so a step gets time to finish.
	lenient, cancel := withGrace(ctx)
	defer cancel()
	var saving time.Duration
	var credited float64 // problems' worth of work
	saved := make([]int, len(keys))
	for i, key := range keys {
		saved[i] = r.saved[key]
		credited += savedShare(saved[i], s)
	}
	credit := func() {
		gain := max(0, runner.Share()*float64(len(keys))-credited)
		credited += gain
		r.advance(each*gain, false)
	}
	credit()
	due := time.Now().Add(r.saveInterval(0))
	for sweeps := 1; !runner.Done(); {
		began := time.Now()
		if err := runner.Step(lenient, sweeps); err != nil {
			return 0, err
		}
		// The cap on growth keeps one step that was quick by chance from making the next one long.
		sweeps = max(1, int(float64(sweeps)*min(8, float64(stepTime)/float64(time.Since(began)+1))))
		credit()

		stop := ctx.Err()
		if runner.Done() || stop == nil && time.Now().Before(due) {
			continue
		}
		took, err := r.checkpoint(context.WithoutCancel(ctx), runner, keys, saved)
		if err = cmp.Or(err, stop); err != nil {
			return 0, err
		}
		saving, due = saving+took, time.Now().Add(r.saveInterval(took))
	}
	return saving, nil
}
