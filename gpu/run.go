//go:build cuda

package gpu

import (
	"context"

	"github.com/spinmark/spinmark/backend"
)

func (b *batch) Run(ctx context.Context, s backend.Span) (backend.Trace, error) {
	records, chains := s.Records(), len(b.chains)
	if records == 0 {
		s.Every = 0 // it might not fit in 32 bits
	}
	paired := records > 0 && len(s.Pairs) > 0
	b.memory.span = span{
		first: int32(s.First), every: int32(s.Every), records: int32(records),
		measured: int32(b.measured), measuring: flag(s.Measure), paired: flag(paired),
	}
	if s.Measure {
		b.measured += s.Sweeps
	}
	var trace backend.Trace
	err := b.do(func(q *queue) {
		b.describe(q)
		if chains-countIdle(s.Idle) < b.active { // an idle chain stays idle, so the count shows any change
			b.retire(s.Idle)
		} else if b.unsorted {
			b.enlist(s.Idle)
		}
		q.zero(b.memory.flipTotals, chains*size[backend.Flips]())
		q.zero(b.memory.records, chains*records*size[backend.Record]())
		if paired {
			b.uploadPairs(s.Pairs)
		}
		b.considerGram(ctx)
		for next := s.First; next < s.First+s.Sweeps && b.active > 0 && q.proceed(ctx); {
			next = b.advance(ctx, s, next)
		}
		trace = backend.Trace{
			Records:  series(download[backend.Record](q, b.memory.records, chains*records), chains),
			Overlaps: series(download[backend.Overlap](q, b.memory.overlaps, len(s.Pairs)*records), len(s.Pairs)),
			Flips:    download[backend.Flips](q, b.memory.flipTotals, chains),
		}
		b.auditOverlaps(s, trace.Overlaps)
		b.noteFlips(trace.Flips, s.Sweeps)
		if b.Sweeps > 0 && s.First+s.Sweeps >= b.Sweeps {
			b.audit() // a result may rest on the records alone, and then no spins or sums are read
		}
	})
	return trace, err
}

// advance runs one launch of a span's sweeps, from first on, and returns the number of the next sweep.
func (b *batch) advance(ctx context.Context, s backend.Span, first int) (end int) {
	way, trial := b.nextWay()
	end = min(s.First+s.Sweeps, first+b.pace(way))
	if trial != nil {
		end = min(end, first+timedSweeps)
	}
	paired := b.memory.span.paired != 0
	if paired {
		end = min(end, (first/s.Every+b.snapshotSlots())*s.Every)
	}
	b.prepareFor(ctx, way)
	took := b.queue.timed(trial != nil, func() {
		b.sweep(way, first, end)
		if paired {
			b.compareSnapshots(s, first, end)
		}
	})
	b.notePace(way, end-first, took)
	if trial != nil && b.queue.err == nil {
		b.noteTime(trial, end-first, took)
	}
	b.swept += end - first
	b.unaudited = true
	return end
}

func countIdle(idle []bool) (n int) {
	for _, skipped := range idle {
		n += int(flag(skipped))
	}
	return n
}

// series cuts values into count equal parts.
func series[T any](values []T, count int) [][]T {
	out := make([][]T, count)
	for i := range out {
		out[i] = part(values, i*(len(values)/count), len(values)/count)
	}
	return out
}

// compareSnapshots queues the overlaps of the records made from first to end.
func (b *batch) compareSnapshots(s backend.Span, first, end int) {
	if count := end/s.Every - first/s.Every; count > 0 {
		b.launch("compare_snapshots", grid{len(s.Pairs) * count, warp, 0},
			b.memory.pairs, b.memory.overlaps, first/s.Every-s.First/s.Every, count)
	}
}
