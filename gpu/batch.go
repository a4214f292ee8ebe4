//go:build cuda

package gpu

import (
	"context"
	"errors"

	"gorgonia.org/cu"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// batch has its own stream and allocations on one device.
type batch struct {
	layout
	pool   *pool
	queue  *queue
	memory memory
	codes  int

	means    []float64 // of each problem's y, where AMP starts
	images   [][]int8  // of each problem, if informed
	chains   []chain
	measured int // sweeps in the sums
	pace     int // sweeps in the next launch
}

func (p *pool) openBatch(ctx context.Context, l layout, codes []model.Code) (backend.Batch, error) {
	d, err := p.reserve(uint64(len(codes)) * l.codeBytes())
	if err != nil {
		return nil, err
	}
	b := &batch{layout: l, pool: p, queue: &queue{device: d}, codes: len(codes)}
	err = b.do(func(q *queue) {
		b.allocate(q)
		b.describe(q)
		b.prepareCodes(ctx, q, codes)
	})
	if err != nil {
		return nil, errors.Join(err, b.Close())
	}
	return b, nil
}

// do runs f under the device's context and returns the first error of its calls.
func (b *batch) do(f func(*queue)) error {
	return b.queue.device.with(func() error {
		f(b.queue)
		return b.queue.err
	})
}

func (b *batch) bytes() uint64 { return uint64(b.codes) * b.codeBytes() }

func (b *batch) allocate(q *queue) {
	q.try("creating a stream", func() error {
		stream, err := cu.MakeStream(cu.NonBlocking)
		if err == nil {
			q.stream = stream
		}
		return err
	})
	var got uint64
	for _, buffer := range b.buffers(&b.memory) {
		if buffer.bytes == 0 {
			continue
		}
		q.try("allocating memory", func() error {
			address, err := cu.MemAlloc(int64(b.codes * buffer.bytes))
			if err == nil {
				*buffer.address, got = address, got+uint64(b.codes*buffer.bytes)
			}
			return err
		})
	}
	if outOfMemory(q.err) {
		// If the driver claims enough for the rest, that memory is not to be had in one piece.
		if free, _, err := cu.MemInfo(); err == nil && got+uint64(free) < b.bytes() {
			got += uint64(free)
		}
		q.err = q.device.memoryError(b.bytes(), got)
	}
}

// describe gives the kernels the batch's sizes and addresses, and the current span.
func (b *batch) describe(q *queue) {
	d, scale := &b.memory.descriptor, rule.NewScale(b.K)
	d.k, d.n, d.kPadded, d.nPadded = int32(b.K), int32(b.N), int32(b.kPadded), int32(b.nPadded)
	d.width, d.informed = int32(b.Width), flag(b.Informed)
	d.problems, d.chains = int32(b.Problems), int32(b.Chains)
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

// Close goes on past errors, so that it frees all it can.
func (b *batch) Close() error {
	q, d := b.queue, b.queue.device
	defer b.pool.release(d, b.bytes())
	return d.with(func() error {
		if q.stream == cu.NoStream {
			return nil
		}
		// A kernel may still be using the memory.
		first := q.stream.Synchronize()
		keep := func(err error) {
			if first == nil {
				first = err
			}
		}
		for _, buffer := range b.buffers(&b.memory) {
			if *buffer.address != 0 {
				keep(cu.MemFree(*buffer.address))
			}
		}
		keep(q.stream.Destroy())
		if q.err != nil && errors.Is(q.err, first) {
			return nil // after a fault every call repeats the error that was already reported
		}
		return d.explain("freeing a batch", first)
	})
}
