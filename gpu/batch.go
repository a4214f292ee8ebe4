//go:build cuda

package gpu

import (
	"cmp"
	"context"
	"errors"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// batch holds a stream and allocations on one device.
type batch struct {
	layout
	pool   *pool
	queue  *queue
	memory memory
	held   *lease
	booked uint64 // bytes
	codes  int

	means    []float64 // of each problem's y, where AMP starts
	images   [][]int8  // of each problem, if informed
	chains   []chain
	measured int // sweeps in the sums
	swept    int // sweeps since the batch was opened

	idle      []bool // by chain, or nil
	active    int    // chains that still run
	vectors   int    // the most of them on one code
	busyCodes int    // codes that have any
	unsorted  bool   // their order may no longer be that of their noise
	stale     bool   // the states lack their crosstalk, which sweeps by products do not keep
	unaudited bool   // they have been swept since the last audit

	flips  float64     // of message bits in a chain-sweep, lately
	block  way         // what fillingBlock gives for the active chains, once it has been asked
	paces  map[way]int // sweeps in the next launch
	trials map[tuningKey]*trial
}

func (p *pool) openBatch(ctx context.Context, place booking, codes []model.Code) (backend.Batch, error) {
	b := p.newBatch(place, len(codes))
	err := b.do(func(q *queue) {
		b.allocate(q)
		b.prepareCodes(ctx, q, codes)
		if b.Chains > 0 {
			b.prepareAudit(ctx)
			b.buildGram(ctx)
		}
	})
	if err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

func (p *pool) newBatch(place booking, codes int) *batch {
	return &batch{
		layout: place.layout,
		pool:   p,
		queue:  &queue{device: place.device},
		booked: place.bytes,
		codes:  codes,
		paces:  map[way]int{},
		trials: map[tuningKey]*trial{},
	}
}

// do runs f under the device's context and returns the first error of its calls.
func (b *batch) do(f func(*queue)) error {
	b.queue.device.floor.RLock()
	defer b.queue.device.floor.RUnlock()
	return b.queue.device.with(func() error {
		f(b.queue)
		return b.queue.err
	})
}

func (b *batch) allocate(q *queue) {
	buffers := b.buffers(&b.memory)
	sizes := make([]int, len(buffers))
	for i, buffer := range buffers {
		sizes[i] = b.codes * buffer.bytes
	}
	b.held, q.err = q.device.lease(sizes)
	if q.err != nil {
		return
	}
	q.stream = b.held.stream
	for i, buffer := range buffers {
		*buffer.address = b.held.addresses[i]
	}
	b.describe(q)
}

// describe gives the kernels the batch's sizes and addresses, and the current span.
func (b *batch) describe(q *queue) {
	d, scale := &b.memory.descriptor, rule.NewScale(b.K)
	d.k, d.n, d.kPadded, d.nPadded = int32(b.K), int32(b.N), int32(b.kPadded), int32(b.nPadded)
	d.width, d.informed = int32(b.Width), flag(b.Informed)
	d.codes, d.problems, d.chains, d.gramKind = int32(b.codes), int32(b.Problems), int32(b.Chains), b.gram
	d.top, d.fall = 1<<16, 1
	if b.Update == backend.Metropolis {
		d.top, d.fall = rule.MetropolisDraws>>16, 0
	}
	d.gramColumns, d.stateWords = int32(b.gramColumns()), int32(b.stateWords())
	d.snapshotSlots, d.auxiliarySlots = int32(b.snapshotSlots()), maxLaunchSweeps
	d.chip, d.gramScale = scale.Chip, scale.Gram
	upload(q, b.memory.self, []descriptor{*d})
}

// launch passes the descriptor first, as every kernel expects.
func (b *batch) launch(kernel string, g grid, arguments ...any) {
	b.queue.launch(kernel, g, append([]any{b.memory.self}, arguments...)...)
}

// each is a grid of one block for each of count problems, chains or pairs.
func (b *batch) each(count int) grid { return grid{count, b.chainThreads(), foldBytes} }

// Close keeps the batch's memory for the next one, unless something has failed.
func (b *batch) Close() error {
	q, d := b.queue, b.queue.device
	defer b.pool.release(d, b.booked)
	if b.held == nil {
		return nil
	}
	return d.with(func() error {
		err := q.stream.Synchronize() // a kernel may still be using the memory
		if err == nil && q.err == nil {
			d.keep(b.held)
			return nil
		}
		err = cmp.Or(err, b.held.free())
		if errors.Is(q.err, err) {
			return nil // after a fault every call repeats the error that was already reported
		}
		return d.explain("freeing a batch", err)
	})
}
