//go:build cuda

package gpu

import (
	"context"
	"time"

	"github.com/spinmark/spinmark/backend"
)

// launchTime is long enough to hide the cost of a launch, and short enough for Ctrl-C and a display's watchdog.
var launchTime = 40 * time.Millisecond // the interpreter needs more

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
		if running := chains - countIdle(s.Idle); running != b.active { // an idle chain stays idle
			b.enlist(s.Idle)
		}
		q.zero(b.memory.flipTotals, chains*size[backend.Flips]())
		q.zero(b.memory.records, chains*records*size[backend.Record]())
		if paired {
			b.uploadPairs(s.Pairs)
		}
		for first, last := s.First, s.First+s.Sweeps; first < last && b.active > 0 && q.err == nil; {
			end := min(last, first+b.pace)
			if paired {
				end = min(end, (first/s.Every+b.snapshotSlots())*s.Every)
			}
			way := b.nextWay()
			b.prepareFor(ctx, way)
			began := time.Now()
			b.sweep(way, first, end)
			if paired {
				b.compareSnapshots(s, first, end)
			}
			q.wait(ctx)
			took := max(time.Since(began), 1)
			b.noteTime(took, end-first)
			fits := int(launchTime * time.Duration(end-first) / took)
			b.pace = max(1, min(fits, 4*b.pace, maxLaunchSweeps))
			first = end
		}
		trace = backend.Trace{
			Records:  series(download[backend.Record](q, b.memory.records, chains*records), chains),
			Overlaps: series(download[backend.Overlap](q, b.memory.overlaps, len(s.Pairs)*records), len(s.Pairs)),
			Flips:    download[backend.Flips](q, b.memory.flipTotals, chains),
		}
	})
	return trace, err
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
