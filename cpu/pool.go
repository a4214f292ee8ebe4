package cpu

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// pool shares the threads among all open batches.
type pool struct {
	idle    chan *worker
	waiting atomic.Int32 // callers that have no thread yet
}

func newPool(threads int, kernels *simd.Set) *pool {
	p := &pool{idle: make(chan *worker, threads)}
	for range threads {
		p.idle <- &worker{kernels: kernels, scan: simd.Scan{Lanes: &aligned[simd.Lanes](1)[0]}}
	}
	return p
}

func (p *pool) size() int { return cap(p.idle) }

// take waits for a thread.
func (p *pool) take(ctx context.Context) (*worker, error) {
	p.waiting.Add(1)
	defer p.waiting.Add(-1)
	select {
	case w := <-p.idle:
		return w, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// takeIdle returns up to most threads, without waiting.
func (p *pool) takeIdle(most int) (taken []*worker) {
	for len(taken) < most {
		select {
		case w := <-p.idle:
			taken = append(taken, w)
		default:
			return taken
		}
	}
	return taken
}

// spend does the work, and then returns the worker to the pool.
func (p *pool) spend(w *worker, work func()) {
	defer func() { p.idle <- w }()
	work()
}

// split waits for one thread, takes up to most if more are idle, and gives each its share of the work.
// The work should return early once ctx is done; split then returns the context's error.
func (p *pool) split(ctx context.Context, most int, work func(w *worker, share, shares int)) error {
	own, err := p.take(ctx)
	if err != nil {
		return err
	}
	others := p.takeIdle(most - 1)
	var helpers sync.WaitGroup
	for i, w := range others {
		helpers.Go(func() { p.spend(w, func() { work(w, 1+i, 1+len(others)) }) })
	}
	p.spend(own, func() { work(own, 0, 1+len(others)) })
	helpers.Wait()
	return ctx.Err()
}

// each runs tasks 0 to n−1 on one thread, which others join whenever they fall idle. A helper leaves again
// when another caller waits, so each batch mostly stays on one core and in its caches.
func (p *pool) each(ctx context.Context, n int, task func(w *worker, i int)) error {
	own, err := p.take(ctx)
	if err != nil {
		return err
	}
	var begun atomic.Int64
	runNext := func(w *worker) bool {
		i := int(begun.Add(1)) - 1
		if i >= n || ctx.Err() != nil {
			return false
		}
		task(w, i)
		return true
	}
	help := func(w *worker) {
		for more := true; more && p.waiting.Load() == 0; {
			more = runNext(w)
		}
	}
	var helpers sync.WaitGroup
	p.spend(own, func() {
		for more := true; more; {
			for _, w := range p.takeIdle(n - int(begun.Load()) - 1) {
				helpers.Go(func() { p.spend(w, func() { help(w) }) })
			}
			more = runNext(own)
		}
	})
	helpers.Wait()
	return ctx.Err()
}
