package cpu

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// caller asks a pool for some tasks, which each sleep for a while.
type caller struct {
	arrival, task time.Duration
	tasks         int
	wantEnd       time.Duration
}

// The clock is synctest's, so the times are exact and say nothing about the machine.
func TestThreadsMoveBetweenCallers(t *testing.T) {
	const s = time.Second
	for name, callers := range map[string][]caller{
		"a thread that falls idle joins": {{0, 15 * s, 1, 15 * s}, {1 * s, 10 * s, 8, 51 * s}},
		"a helper leaves for a newcomer": {{0, 10 * s, 8, 50 * s}, {5 * s, 5 * s, 1, 15 * s}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				p, start := newPool(2, nil), time.Now()
				var all sync.WaitGroup
				for i, c := range callers {
					all.Go(func() {
						time.Sleep(c.arrival)
						err := p.each(t.Context(), c.tasks, func(*worker, int) { time.Sleep(c.task) })
						if end := time.Since(start); err != nil || end != c.wantEnd {
							t.Errorf("caller %d ended at %v with error %v, want %v", i, end, err, c.wantEnd)
						}
					})
				}
				all.Wait()
				if len(p.idle) != p.size() {
					t.Errorf("%d of %d threads came back", len(p.idle), p.size())
				}
			})
		})
	}
}
