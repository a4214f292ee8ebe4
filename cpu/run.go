package cpu

import (
	"context"

	"github.com/spinmark/spinmark/backend"
)

// A cancelled run stops within about this many spin updates.
const cancelSites = 1 << 16

func (b *batch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	records := span.Records()
	trace := backend.Trace{
		Records:  rows[backend.Record](len(b.chains), records),
		Overlaps: rows[backend.Overlap](len(span.Pairs), records),
		Flips:    make([]backend.Flips, len(b.chains)),
	}
	for i, c := range b.chains {
		c.flips, c.records = backend.Flips{}, trace.Records[i]
	}
	for code, r := range b.realizations {
		var busy []*chain
		for i := code * b.shape.Chains; i < (code+1)*b.shape.Chains; i++ {
			if !span.Skips(i) {
				busy = append(busy, b.chains[i])
			}
		}
		if err := r.run(ctx, b.pool, busy, span); err != nil {
			return backend.Trace{}, err
		}
	}
	for i, c := range b.chains {
		trace.Flips[i], c.records = c.flips, nil
	}
	for i, pair := range span.Pairs {
		if span.Skips(pair[0]) || span.Skips(pair[1]) {
			continue
		}
		for t := range records {
			x, g := b.chains[pair[0]].snapshot(t)
			otherX, otherG := b.chains[pair[1]].snapshot(t)
			trace.Overlaps[i][t] = backend.Overlap{Message: overlap(b.shape.K, x, otherX), Image: overlap(b.shape.N, g, otherG)}
		}
	}
	return trace, nil
}

func (r *realization) run(ctx context.Context, p *pool, chains []*chain, span backend.Span) error {
	if len(chains) == 0 {
		return nil
	}
	if r.stored() {
		// A chain that runs alone keeps its state, and the rows that it flips most, in the caches.
		return p.each(ctx, len(chains), func(w *worker, i int) { r.advance(ctx, w, chains[i:i+1], span) })
	}
	return p.split(ctx, len(chains), func(w *worker, share, shares int) {
		r.advance(ctx, w, chains[share*len(chains)/shares:(share+1)*len(chains)/shares], span)
	})
}

// advance runs a group of chains through a span, unless ctx ends first. With W stored, a group is one chain.
func (r *realization) advance(ctx context.Context, w *worker, group []*chain, span backend.Span) {
	w.reserveLists(r.shape)
	for _, c := range group {
		c.aimPixels(w, r)
	}
	if r.stored() {
		group[0].aim(w, r, 0, r.shape.K)
		defer group[0].release(w)
	}
	recorded, sites := 0, 0
	for t := span.First; t < span.First+span.Sweeps; t++ {
		r.sweepMessage(ctx, w, group, uint32(t))
		sites += r.shape.K + r.shape.N
		if sites >= cancelSites || !r.stored() {
			sites = 0
			if ctx.Err() != nil {
				return
			}
		}
		for _, c := range group {
			if !r.shape.Informed {
				r.sweepImage(w, c, uint32(t))
			}
			if span.Measure {
				c.measured++
			}
		}
		if span.Every == 0 || (t+1)%span.Every != 0 {
			continue
		}
		for _, c := range group {
			c.records[recorded] = c.record(w, r.shape)
			if len(span.Pairs) > 0 {
				x, g := c.snapshot(recorded)
				copy(x, c.x.signs)
				copy(g, c.g.signs)
			}
		}
		recorded++
	}
}

// rows allocates n slices of one length together.
func rows[T any](n, length int) [][]T {
	all, out := make([]T, n*length), make([][]T, n)
	for i := range out {
		out[i] = all[i*length:][:length:length]
	}
	return out
}
