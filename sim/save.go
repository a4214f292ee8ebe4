package sim

import (
	"cmp"
	"context"
	"time"

	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// saveInterval returns the time until the next save, given what the last one took.
func (r *run) saveInterval(lastCost time.Duration) time.Duration {
	if r.options.SaveEvery > 0 {
		return r.options.SaveEvery
	}
	// A young run is saved often, since a kill would take a large share of it. One stalled write
	// must not put the next save off for hours.
	return max(min(max(time.Since(r.began)/10, 2*time.Second), time.Minute), min(100*lastCost, 10*time.Minute))
}

// whileSaving calls compute, and writes the finished results at intervals and at the end.
// A failure to write them stops compute, and is the error that is returned.
func (r *run) whileSaving(ctx context.Context, compute func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	computed := make(chan error)
	go func() { computed <- compute(ctx) }()
	for lastCost := time.Duration(0); ; {
		select {
		case err := <-computed:
			_, failure := r.flush()
			return cmp.Or(failure, err)
		case <-time.After(r.saveInterval(lastCost)):
			var failure error
			if lastCost, failure = r.flush(); failure != nil {
				cancel()
				<-computed
				return failure
			}
		}
	}
}

func (r *run) flush() (took time.Duration, err error) {
	began := time.Now()
	defer r.spend(&r.timing.Saving, began)
	err = r.records.Flush()
	return time.Since(began), err
}

// checkpoint saves a batch, and returns how long that took. It updates the sweeps that each problem has saved.
func (r *run) checkpoint(ctx context.Context, runner core.Runner, keys []store.Key, saved []int) (time.Duration, error) {
	if r.dir == "" {
		return 0, nil
	}
	began := time.Now()
	defer r.spend(&r.timing.Saving, began)
	states, err := runner.States(ctx)
	if err != nil {
		return 0, err
	}
	// A problem that has finished, or was resumed ahead of its batch, has not moved. It keeps the checkpoint that it has.
	var moved []store.Record
	for i, key := range keys {
		if runner.Sweeps(i) > saved[i] {
			saved[i] = runner.Sweeps(i)
			moved = append(moved, store.Record{Key: key, Step: uint32(saved[i]), Payload: states[i]})
		}
	}
	err = r.records.SaveCheckpoints(moved)
	return time.Since(began), err
}

// keep hands the results of a finished batch to the store.
func (r *run) keep(results []core.Result, keys []store.Key) error {
	defer r.spend(&r.timing.Saving, time.Now())
	for i, key := range keys {
		if err := r.records.Add(key, results[i].Encode()); err != nil {
			return err
		}
		r.mu.Lock()
		r.mark(key)
		r.mu.Unlock()
	}
	return nil
}
