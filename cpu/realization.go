package cpu

import (
	"context"
	"math"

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
	gram    gram
	colours [][]uint64 // masks of the pixels that are updated together: all, or each colour of a chequerboard

	problems []problem
	chains   []chain
}

// problem is an observation, with the forms of it that sweeps read.
type problem struct {
	backend.Problem
	observed []float32
	dots     []int64   // ξY, where Y is y in fixed point
	matched  []float32 // ξy/√K

	largestObserved, largestMatched float32 // the largest absolute values

	messageBits, imageBits []uint64
	hasMessage, hasImage   bool
}

// carveRealization lays out everything of a fixed size. Arrays over sites are padded to whole tiles.
func carveRealization(a *arena, shape backend.Shape, band int) *realization {
	k, n := roundUp(shape.K, simd.Tile), roundUp(shape.N, simd.Tile)
	r := &realization{
		shape: shape, scale: rule.NewScale(shape.K),
		byBit: carveMatrix(a, shape.K, shape.N), byPixel: carveMatrix(a, shape.N, shape.K),
		problems: make([]problem, shape.Problems), chains: make([]chain, shape.Chains),
	}
	if shape.Chains > 0 {
		r.gram = carveGram(a, shape, band)
		if r.stored() {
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
			observed: carve[float32](a, n), dots: carve[int64](a, k), matched: carve[float32](a, k),
			messageBits: carve[uint64](a, k/64), imageBits: carve[uint64](a, n/64),
		}
	}
	for i := range r.chains {
		r.chains[i] = carveChain(a, shape)
	}
	return r
}

// realizationBytes is the size of a realization's arena. The size is linear in the numbers of problems
// and of chains, so it is extrapolated from layouts with one and two of each.
func realizationBytes(shape backend.Shape, band int) uint64 {
	size := func(problems, chains int) uint64 {
		var a arena
		s := shape
		s.Problems, s.Chains = problems, min(chains, shape.Chains)
		carveRealization(&a, s, band)
		return a.used
	}
	base := size(1, 1)
	return base + uint64(shape.Problems-1)*(size(2, 1)-base) + uint64(max(0, shape.Chains-1))*(size(1, 2)-base)
}

// prepare packs the code and builds W. A code that is far from random has too many outliers
// for the whole of W, and gets only the bands.
func (r *realization) prepare(ctx context.Context, e *engine, code model.Code) error {
	if err := packCode(ctx, e.pool, code, &r.byBit, &r.byPixel); err != nil || r.shape.Chains == 0 {
		return err
	}
	r.byBit.fillCopy()
	r.byPixel.fillCopy()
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

	if r.gram.band > e.band {
		built, err := r.gram.build(ctx, e.pool, code, &r.byPixel, outlierAllowance(r.shape, r.gram.band))
		if built || err != nil {
			return err
		}
		r.gram.band = e.band
	}
	_, err := r.gram.build(ctx, e.pool, code, &r.byPixel, math.MaxUint64)
	return err
}

// stored reports whether the whole of W is stored, so that the message is a single band.
func (r *realization) stored() bool { return r.gram.band >= r.shape.K }

func (r *realization) load(ctx context.Context, pool *pool, given []backend.Problem) error {
	var products []product
	for i, g := range given {
		p := &r.problems[i]
		p.Observed.Shift = g.Observed.Shift
		copy(p.Observed.Values, g.Observed.Values)
		copy(p.Image, g.Image)
		p.hasMessage, p.hasImage = g.Message != nil, g.Image != nil
		packSigns(p.messageBits, g.Message)
		packSigns(p.imageBits, g.Image)
		if r.shape.Chains > 0 {
			low, high := splitDigits(p.Observed.Values)
			products = append(products, product{low, make([]int32, len(p.dots))}, product{high, make([]int32, len(p.dots))})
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
