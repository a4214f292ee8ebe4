package cpu

import (
	"context"
	"slices"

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

// leg is a part of a span, in which no chain changes its way to sweep.
type leg struct {
	span       backend.Span
	first, end int // sweeps
}

// run takes the busy chains through a span, leg by leg.
func (r *realization) run(ctx context.Context, p *pool, chains []*chain, span backend.Span) error {
	first, end := span.First, span.First+span.Sweeps
	if r.whole == r.bands { // there is nothing to choose
		return r.runStored(ctx, p, chains, leg{span, first, end})
	}
	r.choice.countChains(chains)
	for first < end && len(chains) > 0 {
		l := leg{span, first, min(end, first+r.choice.leg())}
		flips := make([]int64, len(r.problems))
		var stored, others []*chain
		for _, c := range chains {
			flips[c.problem.index] -= c.flips.Message
			if r.whole != nil && r.choice.paces[c.problem.index].stored {
				stored = append(stored, c)
			} else {
				others = append(others, c)
			}
		}
		if err := r.runStored(ctx, p, stored, l); err != nil {
			return err
		}
		byProducts := func(w *worker, group []*chain) { r.advance(ctx, w, group, l, false) }
		if err := inGroups(ctx, p, others, byProducts); err != nil {
			return err
		}
		for _, c := range chains {
			flips[c.problem.index] += c.flips.Message
		}
		if r.choice.observe(flips, l.end-l.first) {
			if err := r.buildWhole(ctx, p); err != nil {
				return err
			}
		}
		first = l.end
	}
	return nil
}

// runStored runs chains with the whole of W.
func (r *realization) runStored(ctx context.Context, p *pool, chains []*chain, l leg) error {
	if len(chains) == 0 {
		return nil
	}
	stale := slices.DeleteFunc(slices.Clone(chains), func(c *chain) bool { return !c.stale })
	if err := inGroups(ctx, p, stale, func(w *worker, group []*chain) { r.renew(ctx, w, group) }); err != nil {
		return err
	}
	// A chain that runs alone keeps its state, and the rows that it flips most, in the caches.
	return p.each(ctx, len(chains), func(w *worker, i int) { r.advance(ctx, w, chains[i:i+1], l, true) })
}

// inGroups divides chains among the threads that are idle.
func inGroups(ctx context.Context, p *pool, chains []*chain, work func(w *worker, group []*chain)) error {
	if len(chains) == 0 {
		return nil
	}
	return p.split(ctx, len(chains), func(w *worker, share, shares int) {
		work(w, chains[share*len(chains)/shares:(share+1)*len(chains)/shares])
	})
}

// advance runs a group of chains through a leg, unless ctx ends first. With the stored W, a group is one chain.
func (r *realization) advance(ctx context.Context, w *worker, group []*chain, l leg, stored bool) {
	w.reserveLists(r.shape)
	for _, c := range group {
		c.aimPixels(w, r)
	}
	if stored {
		group[0].aim(w, r, r.whole, 0, r.shape.K)
		defer group[0].release(w)
	}
	span, sites := &l.span, 0
	for t := l.first; t < l.end; t++ {
		if stored {
			group[0].sweepBand(w, r, uint32(t))
		} else {
			r.sweepByProducts(ctx, w, group, uint32(t))
		}
		sites += r.shape.K + r.shape.N
		if sites >= cancelSites || !stored {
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
		recorded := t/span.Every - span.First/span.Every
		for _, c := range group {
			c.records[recorded] = c.record(w, r.shape)
			if len(span.Pairs) > 0 {
				x, g := c.snapshot(recorded)
				copy(x, c.x.signs)
				copy(g, c.g.signs)
			}
		}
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
