package cpu

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// worker is the right to occupy one thread, and that thread's scratch space.
type worker struct {
	kernels *simd.Set
	scan    simd.Scan

	draws   []uint16    // the top halves, for the band or the image under way
	flips   []simd.Flip // of message bits, which panels pull
	sums    []simd.Sums // of the rows that panels have pulled, until they reach the crosstalk
	sites   []int32     // as a kernel has just listed them
	flipped rowList     // the rows of the code that are to be added; those of message bits lie as in flips
	nibbles []simd.Nibbles
	tables  []simd.Table
	gram    gramScratch
}

// reserveLists makes room for all that the sweeps of a shape can list.
func (w *worker) reserveLists(shape backend.Shape) {
	reuse(&w.draws, max(shape.K, shape.N)+simd.DrawStep)
	flips := reuse(&w.flips, 2*shape.K+staleFlips+1)
	reuse(&w.sums, shape.K/simd.Panel+1)
	reuse(&w.sites, max(shape.K, shape.N)+simd.ListSlack)
	reuse((*[]simd.Row)(&w.flipped), max(len(flips), shape.N)+rowSlack)
}

// listBytes bounds the size of those lists.
func listBytes(shape backend.Shape) uint64 {
	return 40*uint64(shape.K+staleFlips) + 14*uint64(shape.N+rowSlack)
}

// pool shares the threads among all open batches.
type pool struct{ idle chan *worker }

func newPool(threads int, kernels *simd.Set) *pool {
	p := &pool{idle: make(chan *worker, threads)}
	for range threads {
		p.idle <- &worker{kernels: kernels, scan: simd.Scan{Lanes: &aligned[simd.Lanes](1)[0]}}
	}
	return p
}

func (p *pool) size() int { return cap(p.idle) }

// split waits for one thread, takes up to most if more are idle, and gives each its share of the work.
// The work should return early once ctx is done; split then returns the context's error.
func (p *pool) split(ctx context.Context, most int, work func(w *worker, share, shares int)) error {
	var team []*worker
	select {
	case w := <-p.idle:
		team = append(team, w)
	case <-ctx.Done():
		return ctx.Err()
	}
	for more := true; more && len(team) < most; {
		select {
		case w := <-p.idle:
			team = append(team, w)
		default:
			more = false
		}
	}
	run := func(share int) {
		defer func() { p.idle <- team[share] }()
		work(team[share], share, len(team))
	}
	var others sync.WaitGroup
	for share := 1; share < len(team); share++ {
		others.Go(func() { run(share) })
	}
	run(0)
	others.Wait()
	return ctx.Err()
}

// each runs tasks 0 to n−1, each on the next thread that is free.
func (p *pool) each(ctx context.Context, n int, task func(w *worker, i int)) error {
	var next atomic.Int64
	return p.split(ctx, n, func(w *worker, _, _ int) {
		for i := int(next.Add(1)) - 1; i < n && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			task(w, i)
		}
	})
}

// aligned returns n zero values that start on a cache line.
func aligned[T any](n int) []T {
	var size arena
	carve[T](&size, n)
	return carve[T](heapArena(size.used), n)
}

// reuse returns n elements of a scratch slice, with any contents, and grows it if it must.
func reuse[T any](scratch *[]T, n int) []T {
	if cap(*scratch) < n {
		*scratch = aligned[T](n)
	}
	return (*scratch)[:n]
}
