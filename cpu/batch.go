package cpu

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/host/machine"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

type batch struct {
	pool         *pool
	shape        backend.Shape
	arena        *arena
	realizations []*realization
	chains       []*chain
}

func (e *engine) Open(ctx context.Context, shape backend.Shape, codes []model.Code) (backend.Batch, error) {
	l, err := e.layout(shape, len(codes))
	if err != nil {
		return nil, err
	}
	bytes := uint64(len(codes)) * realizationBytes(shape, l)
	a, err := newArena(bytes)
	if err != nil {
		shortage := &backend.MemoryError{Where: "memory", Need: bytes, Have: machine.Memory()}
		return nil, fmt.Errorf("%w, but the system refused it: %w", shortage, err)
	}
	b := &batch{pool: e.pool, shape: shape, arena: a}
	for _, code := range codes {
		r := carveRealization(a, shape, l)
		if err := r.prepare(ctx, e, code); err != nil {
			return nil, errors.Join(err, b.Close())
		}
		b.realizations = append(b.realizations, r)
		for i := range r.chains {
			b.chains = append(b.chains, &r.chains[i])
		}
	}
	return b, nil
}

func (b *batch) Close() error {
	release := b.arena.release
	*b = batch{}
	return release()
}

func (b *batch) Spread(ctx context.Context, messages [][]int8) ([][]int32, error) {
	out := make([][]int32, len(messages))
	for i, r := range b.realizations {
		p := newProduct(&r.byBit, messages[i])
		if err := r.byBit.multiply(ctx, b.pool, []product{p}); err != nil {
			return nil, err
		}
		out[i] = p.out[:b.shape.N]
	}
	return out, nil
}

func (b *batch) Load(ctx context.Context, problems []backend.Problem) error {
	for i, r := range b.realizations {
		if err := r.load(ctx, b.pool, problems[i*b.shape.Problems:][:b.shape.Problems]); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) AMP(ctx context.Context, assumed []backend.Hypothesis, maxIterations int) ([]backend.Marginals, error) {
	var out []backend.Marginals
	for i, r := range b.realizations {
		marginals, err := r.amp(ctx, b.pool, assumed[i*b.shape.Problems:], maxIterations)
		if err != nil {
			return nil, err
		}
		out = append(out, marginals...)
	}
	return out, nil
}

func (b *batch) Start(ctx context.Context, chains []backend.Chain) error {
	for i, r := range b.realizations {
		if err := r.start(ctx, b.pool, chains[i*b.shape.Chains:][:b.shape.Chains]); err != nil {
			return err
		}
	}
	return nil
}

func (r *realization) start(ctx context.Context, p *pool, given []backend.Chain) error {
	var spreads, fields []product
	// Chains that start alike, as planted replicas do, share their products with the code.
	firstWith, twins := map[string]*chain{}, map[*chain]*chain{}
	for i, g := range given {
		c := &r.chains[i]
		c.problem = &r.problems[g.Problem%r.shape.Problems]
		c.assume(r, g.Assumed)
		if r.shape.Informed {
			g.Spins.Image = c.problem.Image
		}
		c.x.set(g.Spins.Message)
		c.g.set(g.Spins.Image)
		key := c.x.key() + c.g.key()
		if twin, known := firstWith[key]; known {
			twins[c] = twin
			continue
		}
		firstWith[key] = c
		x, image := make([]int32, len(c.x.values)), make([]int32, len(c.g.values))
		widen(x, c.x.values)
		widen(image, c.g.values)
		spreads = append(spreads, product{in: x, out: c.spread})
		fields = append(fields, product{in: image, out: c.image}, product{in: c.spread, out: c.crosstalk})
	}
	if err := r.byBit.multiply(ctx, p, spreads); err != nil {
		return err
	}
	for _, s := range spreads {
		clear(s.out[r.shape.N:])
	}
	if err := r.byPixel.multiply(ctx, p, fields); err != nil {
		return err
	}
	for c, twin := range twins {
		copy(c.spread, twin.spread)
		copy(c.image, twin.image)
		copy(c.crosstalk, twin.crosstalk)
	}
	return p.each(ctx, len(given), func(_ *worker, i int) {
		r.chains[i].useStream(rng.Stream(given[i].Stream))
		r.chains[i].settle(r)
	})
}

func (b *batch) Assume(_ context.Context, assumed []backend.Hypothesis) error {
	for i, c := range b.chains {
		c.assume(b.realizations[i/b.shape.Chains], assumed[i])
	}
	return nil
}

func (b *batch) Exchange(ctx context.Context, pairs []backend.Pair) error {
	return b.pool.split(ctx, 1, func(w *worker, _, _ int) {
		w.reserveLists(b.shape)
		for _, p := range pairs {
			b.chains[p[0]].exchange(w, b.chains[p[1]])
		}
	})
}

func (b *batch) Spins(context.Context) ([]backend.Spins, error) {
	out := make([]backend.Spins, len(b.chains))
	for i, c := range b.chains {
		out[i] = backend.Spins{Message: slices.Clone(c.x.values[:b.shape.K]), Image: slices.Clone(c.g.values[:b.shape.N])}
	}
	return out, nil
}

func (b *batch) TakeSums(context.Context) ([]backend.Sums, error) {
	out := make([]backend.Sums, len(b.chains))
	for i, c := range b.chains {
		out[i] = c.takeSums(b.shape.K, b.shape.N)
	}
	return out, nil
}
