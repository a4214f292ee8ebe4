//go:build cuda

package gpu

import (
	"context"
	"time"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// launchTime is long enough to hide the cost of a launch, and short enough for Ctrl-C and a display's watchdog.
const launchTime = 40 * time.Millisecond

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
		q.zero(b.memory.flipTotals, chains*size[backend.Flips]())
		q.zero(b.memory.records, chains*records*size[backend.Record]())
		if paired {
			b.uploadPairs(s.Pairs)
		}
		for first, last := s.First, s.First+s.Sweeps; first < last && q.err == nil; {
			end := min(last, first+b.pace)
			if paired {
				end = min(end, (first/s.Every+b.snapshotSlots())*s.Every)
			}
			began := time.Now()
			b.sweep(first, end)
			if paired {
				b.compareSnapshots(s, first, end)
			}
			q.wait(ctx)
			fits := int(launchTime * time.Duration(end-first) / max(time.Since(began), 1))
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

// series cuts values into count equal parts.
func series[T any](values []T, count int) [][]T {
	out := make([][]T, count)
	for i := range out {
		out[i] = part(values, i*(len(values)/count), len(values)/count)
	}
	return out
}

// sweep queues the sweeps from first to end.
func (b *batch) sweep(first, end int) {
	if b.Prior == model.CurieWeiss && !b.Informed {
		b.launch("draw_auxiliary", grid{len(b.chains), warp, 0}, first, end)
	}
	if !b.stored {
		b.sweepTiles(first, end)
		return
	}
	g := b.each(len(b.chains))
	resident := g.shared+4*b.stateWords() <= maxShared
	if resident {
		g.shared += 4 * b.stateWords()
	}
	b.launch("sweep_stored", g, first, end, resident)
}

// sweepTiles gets the crosstalk of each tile from one product over all the chains of a code.
func (b *batch) sweepTiles(first, end int) {
	chains, tile := len(b.chains), b.gramColumns()
	octets := func(sites int) grid {
		threads := min(sites/octet, blockThreads)
		return grid{chains * divideUp(sites, threads*octet), threads, 0}
	}
	crosstalk := b.splitSpread()
	for number := first; number < end; number++ {
		b.clearProducts(crosstalk)
		for start := 0; start < b.K; start += tile {
			b.multiplyRows(crosstalk, start, min(start+tile, b.K))
			b.launch("visit_tile", grid{chains, tile / octet, 0}, number, start)
			b.launch("spread_tile", octets(b.nPadded), min(start+tile, b.kPadded))
		}
		b.launch("finish_sweep", b.each(chains), number)
		if !b.Informed {
			b.launch("match_pixels", octets(b.kPadded))
		}
	}
}

// compareSnapshots queues the overlaps of the records made from first to end.
func (b *batch) compareSnapshots(s backend.Span, first, end int) {
	if count := end/s.Every - first/s.Every; count > 0 {
		b.launch("compare_snapshots", grid{len(s.Pairs) * count, warp, 0},
			b.memory.pairs, b.memory.overlaps, first/s.Every-s.First/s.Every, count)
	}
}
