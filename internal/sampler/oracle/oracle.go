// Package oracle is the sampler in plain Go, written to be read. It recomputes every field from
// the code, at O(KN) a sweep. The fast backends must match it bit for bit.
package oracle

import (
	"context"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/sampler/guard"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

type oracle struct{}

// New returns the oracle as a backend.
func New() backend.Backend { return guard.Wrap(oracle{}) }

func (oracle) Info() backend.Info {
	return backend.Info{Name: "oracle", Detail: "plain Go", Metropolis: true, Perturbation: true, History: true}
}

func (oracle) Close() error { return nil }

func (oracle) Plan(shape backend.Shape) (backend.Capacity, error) {
	return backend.Capacity{Codes: 1, Batches: 1, CodeBytes: uint64(shape.K) * uint64(shape.N)}, nil
}

func (oracle) Open(_ context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	b := &batch{shape: shape}
	for _, c := range codes {
		b.codes = append(b.codes, slices.Collect(slices.Chunk(c.Chips(), shape.N)))
	}
	return b, nil
}

type batch struct {
	shape    backend.Shape
	codes    []code
	problems []backend.Problem
	chains   []*chain
}

func (*batch) Close() error { return nil }

func (b *batch) Spread(_ context.Context, messages [][]int8) ([][]int32, error) {
	out := make([][]int32, len(messages))
	for i, s := range messages {
		out[i] = spread(b.codes[i], s)
	}
	return out, nil
}

func (b *batch) Load(_ context.Context, problems []backend.Problem) error {
	b.problems = nil
	for _, p := range problems {
		p.Observed.Values, p.Message, p.Image = slices.Clone(p.Observed.Values), slices.Clone(p.Message), slices.Clone(p.Image)
		b.problems = append(b.problems, p)
	}
	return nil
}

func (b *batch) AMP(_ context.Context, assumed []backend.Hypothesis, maxIterations int) ([]backend.Marginals, error) {
	out := make([]backend.Marginals, len(b.problems))
	for i, p := range b.problems {
		xi, a := b.codes[i/b.shape.Problems], rule.NewAMP(b.shape, p, assumed[i])
		for a.Iterations < maxIterations && !a.Converged {
			a.Pixels(spread(xi, a.Message))
			a.Bits(match(xi, a.Residual))
		}
		out[i] = a.Outcome()
		if b.shape.Perturb {
			out[i].Growth = growth(xi, a)
		}
	}
	return out, nil
}

// growth lets message passing go on, converged or not, and carries a perturbation along.
func growth(xi code, a *rule.AMP) float64 {
	p := rule.NewPerturbation(a)
	for range rule.PerturbationIterations {
		a.Pixels(spread(xi, a.Message))
		p.Pixels(spread(xi, p.Message))
		a.Bits(match(xi, a.Residual))
		p.Bits(match(xi, p.Residual))
	}
	return p.Growth()
}

func (b *batch) Start(_ context.Context, chains []backend.Chain) error {
	b.chains = nil
	for i, c := range chains {
		p := b.problems[c.Problem]
		if b.shape.Informed {
			c.Spins.Image = p.Image
		}
		c.Spins = cloneSpins(c.Spins)
		b.chains = append(b.chains, &chain{Chain: c, xi: b.codes[i/b.shape.Chains], problem: p, sums: b.newSums()})
	}
	return nil
}

func (b *batch) Assume(_ context.Context, assumed []backend.Hypothesis) error {
	for i, c := range b.chains {
		c.Assumed = assumed[i]
	}
	return nil
}

func (b *batch) Exchange(_ context.Context, pairs []backend.Pair) error {
	for _, p := range pairs {
		first, second := b.chains[p[0]], b.chains[p[1]]
		first.Spins, second.Spins = second.Spins, first.Spins
	}
	return nil
}

func (b *batch) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	trace := backend.Trace{
		Records:  make([][]backend.Record, len(b.chains)),
		Overlaps: make([][]backend.Overlap, len(span.Pairs)),
		Flips:    make([]backend.Flips, len(b.chains)),
	}
	for t := span.First; t < span.First+span.Sweeps; t++ {
		if err := ctx.Err(); err != nil {
			return backend.Trace{}, err
		}
		for i, c := range b.chains {
			if span.Skips(i) {
				continue
			}
			c.sweep(b.shape, uint32(t), &trace.Flips[i])
			if span.Measure {
				add(c.sums.Message, c.Spins.Message)
				add(c.sums.Image, c.Spins.Image)
			}
		}
		if span.Every == 0 || (t+1)%span.Every != 0 {
			continue
		}
		for i, c := range b.chains {
			trace.Records[i] = append(trace.Records[i], c.record(b.shape))
		}
		for i, p := range span.Pairs {
			first, second := b.chains[p[0]].Spins, b.chains[p[1]].Spins
			trace.Overlaps[i] = append(trace.Overlaps[i], backend.Overlap{
				Message: int32(dot(first.Message, second.Message)),
				Image:   int32(dot(first.Image, second.Image)),
			})
		}
	}
	return trace, nil
}

func (b *batch) Spins(context.Context) ([]backend.Spins, error) {
	out := make([]backend.Spins, len(b.chains))
	for i, c := range b.chains {
		out[i] = cloneSpins(c.Spins)
	}
	return out, nil
}

func (b *batch) TakeSums(context.Context) ([]backend.Sums, error) {
	out := make([]backend.Sums, len(b.chains))
	for i, c := range b.chains {
		out[i], c.sums = c.sums, b.newSums()
	}
	return out, nil
}

func (b *batch) newSums() backend.Sums {
	return backend.Sums{Message: make([]int32, b.shape.K), Image: make([]int32, b.shape.N)}
}

func cloneSpins(s backend.Spins) backend.Spins {
	return backend.Spins{Message: slices.Clone(s.Message), Image: slices.Clone(s.Image)}
}

func add(sums []int32, spins []int8) {
	for i, v := range spins {
		sums[i] += int32(v)
	}
}
