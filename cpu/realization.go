package cpu

import (
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// realization is one code with its problems and chains.
type realization struct {
	shape   backend.Shape
	scale   rule.Scale
	byBit   matrix // ξ
	byPixel matrix // ξᵀ
	code    model.Code
	rowSums []int32    // ξ·1
	colours [][]uint64 // masks of the pixels that are updated together: all, or each colour of a chequerboard

	bands    *gram // W within bands, for sweeps by products
	whole    *gram // all of W, or nil while it is not built; a message of one band has it from the start
	reserved *gram // untouched memory for whole, or nil
	choice   choice

	problems []problem
	chains   []chain
}

// problem is an observation, with the forms of it that sweeps read.
type problem struct {
	backend.Problem
	index    int // among the problems of its realization
	observed []float32
	dots     []int64   // ξY, where Y is y in fixed point
	matched  []float32 // ξy/√K

	largestObserved, largestMatched float32 // the largest absolute values

	messageBits, imageBits []uint64
	hasMessage, hasImage   bool
}

// carveRealization lays out everything of a fixed size. Arrays over sites are padded to whole tiles.
func carveRealization(a *arena, shape backend.Shape, l layout) *realization {
	k, n := roundUp(shape.K, simd.Tile), roundUp(shape.N, simd.Tile)
	r := &realization{
		shape: shape, scale: rule.NewScale(shape.K),
		byBit: carveMatrix(a, shape.K, shape.N), byPixel: carveMatrix(a, shape.N, shape.K),
		problems: make([]problem, shape.Problems), chains: make([]chain, shape.Chains),
	}
	if shape.Chains > 0 {
		r.bands, r.rowSums = carveGram(a, shape, l.band), carve[int32](a, k)
		if l.nibbles {
			r.byPixel.nibbles = carve[simd.Line](a, r.byPixel.tiles*r.byPixel.stride)
		}
		if l.whole {
			r.reserved = carveGram(a, shape, shape.K)
			r.byBit.carveCopy(a)
			r.byPixel.carveCopy(a)
		}
	}
	for i := range r.problems {
		r.problems[i] = problem{
			Problem: backend.Problem{
				Observed: backend.Signal{Values: carve[int32](a, n)},
				Image:    carve[int8](a, shape.N),
			},
			index:    i,
			observed: carve[float32](a, n), dots: carve[int64](a, k), matched: carve[float32](a, k),
			messageBits: carve[uint64](a, k/64), imageBits: carve[uint64](a, n/64),
		}
		if shape.History { // sweeps need only the bits of the message
			r.problems[i].Message = carve[int8](a, shape.K)
		}
	}
	for i := range r.chains {
		r.chains[i] = carveChain(a, shape, shape.K > l.band)
	}
	return r
}

// realizationBytes is the size of a realization's arena. The size is linear in the numbers of problems
// and of chains, so it is extrapolated from layouts with one and two of each.
func realizationBytes(shape backend.Shape, l layout) uint64 {
	size := func(problems, chains int) uint64 {
		var a arena
		s := shape
		s.Problems, s.Chains = problems, min(chains, shape.Chains)
		carveRealization(&a, s, l)
		return a.used
	}
	base := size(1, 1)
	return base + uint64(shape.Problems-1)*(size(2, 1)-base) + uint64(max(0, shape.Chains-1))*(size(1, 2)-base)
}

// prepare packs the code and builds the bands of W. The whole of W waits until it pays,
// unless the shape promises many sweeps.
func (r *realization) prepare(ctx context.Context, e *engine, code model.Code) error {
	if err := packCode(ctx, e.pool, code, &r.byBit, &r.byPixel); err != nil || r.shape.Chains == 0 {
		return err
	}
	if err := r.byPixel.regroup(ctx, e.pool); err != nil {
		return err
	}
	r.code = code
	r.choice = newChoice(e.costs(e.kernels, r.shape), r.shape)
	r.colours = [][]uint64{make([]uint64, (r.shape.N+63)/64)}
	if r.shape.Prior == model.Lattice {
		r.colours = append(r.colours, make([]uint64, len(r.colours[0])))
	}
	for mu := range r.shape.N {
		colour := 0
		if r.shape.Prior == model.Lattice {
			colour = rule.Colour(r.shape.Width, mu)
		}
		r.colours[colour][mu/64] |= 1 << (mu % 64)
	}

	ones := newProduct(&r.byPixel, slices.Repeat([]int8{1}, r.shape.N))
	if err := r.byPixel.multiply(ctx, e.pool, []product{ones}); err != nil {
		return err
	}
	copy(r.rowSums, ones.out)
	if r.shape.K <= r.bands.band {
		r.whole = r.bands
	}
	if _, err := r.bands.build(ctx, e.pool, r, math.MaxUint64); err != nil || r.shape.Sweeps > 0 {
		return err
	}
	return r.buildWhole(ctx, e.pool)
}

func (r *realization) load(ctx context.Context, pool *pool, given []backend.Problem) error {
	var products []product
	for i, g := range given {
		p := &r.problems[i]
		p.Observed.Shift = g.Observed.Shift
		copy(p.Observed.Values, g.Observed.Values)
		clear(p.Message) // zeros stand for a truth that is not known
		clear(p.Image)
		copy(p.Message, g.Message)
		copy(p.Image, g.Image)
		p.hasMessage, p.hasImage = g.Message != nil, g.Image != nil
		packSigns(p.messageBits, g.Message)
		packSigns(p.imageBits, g.Image)
		if r.shape.Chains > 0 {
			low, high := splitDigits(p.Observed.Values, 0)
			products = append(products, newProduct(&r.byPixel, low), newProduct(&r.byPixel, high))
		}
	}
	if err := r.byPixel.multiply(ctx, pool, products); err != nil {
		return err
	}
	return pool.each(ctx, len(products)/2, func(_ *worker, i int) {
		p, low, high := &r.problems[i], products[2*i].out, products[2*i+1].out
		p.largestObserved, p.largestMatched = 0, 0
		for mu, value := range p.Observed.Values {
			p.observed[mu] = rule.Observed(value, p.Observed.Shift)
			p.largestObserved = max(p.largestObserved, p.observed[mu], -p.observed[mu])
		}
		for k := r.shape.K; k < len(p.matched); k++ {
			p.matched[k] = simd.Frozen
		}
		for k := range r.shape.K {
			p.dots[k] = int64(high[k])<<digitBits + int64(low[k])
			p.matched[k] = rule.Matched(p.dots[k], p.Observed.Shift, r.shape.K)
			p.largestMatched = max(p.largestMatched, p.matched[k], -p.matched[k])
		}
	})
}
