//go:build cuda

package gpu

import (
	"cmp"
	"context"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

func (b *batch) Start(ctx context.Context, chains []backend.Chain) error {
	spins := make([]int8, len(chains)*b.sites())
	b.chains = make([]chain, len(chains))
	for i, c := range chains {
		if b.Informed {
			c.Spins.Image = b.images[c.Problem]
		}
		copy(spins[i*b.sites():], c.Spins.Message)
		copy(spins[i*b.sites()+b.kPadded:], c.Spins.Image)
		b.chains[i] = chain{stream: c.Stream, problem: int32(c.Problem)}
		b.assume(i, c.Assumed)
	}
	return b.do(func(q *queue) {
		b.audit() // of the chains that these replace
		all := b.each(len(chains))
		upload(q, b.memory.chain, b.chains)
		upload(q, b.memory.planes, spins)
		b.clearSums()
		b.enlist(nil)
		b.launch("copy_spins", all, true)

		// A State begins with the crosstalk, ξg and ξᵀx.
		b.multiply(ctx, product{offset: b.kPadded, stride: b.sites(), vectors: b.Chains, planes: 1})
		b.launch("store_products", all, b.kPadded, b.kPadded, false)
		b.multiply(ctx, product{transposed: true, stride: b.sites(), vectors: b.Chains, planes: 1})
		b.launch("store_products", all, 2*b.kPadded, b.nPadded, false)
		b.stale = true
		q.wait(ctx)
	})
}

// enlist tells the kernels which chains run. Noisy chains flip the most and so take the longest.
// They start first, so that a launch does not end with the device waiting for a few of them.
func (b *batch) enlist(idle []bool) {
	b.idle, b.unsorted, b.block = slices.Clone(idle), false, way{}
	order := make([]active, 0, len(b.chains))
	busy := make([]int32, b.codes) // the active chains of each code
	for i := range b.chains {
		if !b.isIdle(i) {
			order = append(order, active{chain: int32(i), vector: busy[i/b.Chains]})
			busy[i/b.Chains]++
		}
	}
	b.active, b.vectors, b.busyCodes = len(order), int(slices.Max(busy)), 0
	for _, count := range busy {
		b.busyCodes += int(flag(count > 0))
	}
	// In a product every code has b.vectors places. So far a vector has counted within its own code.
	for i, a := range order {
		order[i].vector += a.chain / int32(b.Chains) * int32(b.vectors)
	}
	noisiestFirst := func(x, y active) int { return cmp.Compare(b.chains[x.chain].gain, b.chains[y.chain].gain) }
	slices.SortStableFunc(order, noisiestFirst)
	upload(b.queue, b.memory.order, order)
	upload(b.queue, b.memory.busy, busy)
}

func (b *batch) isIdle(chain int) bool { return b.idle != nil && b.idle[chain] }

func (b *batch) assume(i int, h backend.Hypothesis) {
	c := &b.chains[i]
	c.variance, c.gain, c.bond = h.Coupling/float64(b.N), rule.Gain(h), rule.LatticePrior(h.Coupling, 1)
	c.reach = float32(b.K) / c.gain
	clear(b.paces) // the rate of flips, and so the time of a sweep, is no longer known
}

func (b *batch) Assume(_ context.Context, assumed []backend.Hypothesis) error {
	for i, h := range assumed {
		b.assume(i, h)
	}
	b.unsorted = true
	return b.do(func(q *queue) { upload(q, b.memory.chain, b.chains) })
}

func (b *batch) uploadPairs(pairs []backend.Pair) {
	narrow := make([][2]int32, len(pairs))
	for i, p := range pairs {
		narrow[i] = [2]int32{int32(p[0]), int32(p[1])}
	}
	upload(b.queue, b.memory.pairs, narrow)
}

// Exchange does not wait for its kernel. A fault in it fails the next call.
func (b *batch) Exchange(_ context.Context, pairs []backend.Pair) error {
	if len(pairs) == 0 {
		return nil
	}
	return b.do(func(*queue) {
		b.uploadPairs(pairs)
		b.launch("exchange_states", b.each(len(pairs)), b.memory.pairs, b.measured)
	})
}

func (b *batch) Spins(context.Context) ([]backend.Spins, error) {
	out := make([]backend.Spins, len(b.chains))
	return out, b.do(func(*queue) {
		b.audit()
		b.launch("copy_spins", b.each(len(out)), false)
		for i, spins := range downloadChains[int8](b, b.memory.planes) {
			out[i].Message, out[i].Image = sidesOf(b.layout, spins)
		}
	})
}

func (b *batch) TakeSums(context.Context) ([]backend.Sums, error) {
	out := make([]backend.Sums, len(b.chains))
	return out, b.do(func(*queue) {
		b.audit()
		b.launch("settle_sums", b.each(len(out)), b.measured)
		for i, sums := range downloadChains[int32](b, b.memory.sums) {
			out[i].Message, out[i].Image = sidesOf(b.layout, sums)
		}
		b.clearSums()
	})
}

func (b *batch) clearSums() {
	b.queue.zero(b.memory.sums, len(b.chains)*b.sites()*4)
	b.measured = 0
}

// sidesOf cuts the message and the image out of a value for each padded site.
func sidesOf[T any](l layout, values []T) (message, image []T) {
	return part(values, 0, l.K), part(values, l.kPadded, l.N)
}
