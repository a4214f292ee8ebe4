package rule

import (
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/model"
)

const unit = backend.MarginalUnit

// AMP has converged when the mean squared change of each side is at most this, in units of
// 1/MarginalUnit²: about 0.001 for the root mean square of a posterior mean.
const ampTolerance = 16

// AMP is the state of approximate message passing on one problem. The caller supplies the two
// products with the code, and repeats until Converged:
//
//	a.Pixels(ξᵀ·a.Message)
//	a.Bits(ξ·a.Residual)
//
// The vectors that enter a product or a sum are integers within ±MarginalUnit.
type AMP struct {
	backend.Marginals
	Residual []int16 // G, scaled to fill the range

	problem  backend.Problem
	shape    backend.Shape
	assumed  backend.Hypothesis
	g        []float32
	fields   []float32 // of the side under way, and then their tanh
	previous []int16   // Image before this iteration

	mean        float64 // r
	squares     int64   // Σ Message²
	reaction    float32 // the weight of Message in its own field
	weight      float32 // the weight of ξ·Residual
	imageChange int64

	doubt, precision float32 // V − σ² and 1/V of the iteration under way
}

// NewAMP starts from x = G = t = 0 and r = mean(y).
func NewAMP(shape backend.Shape, problem backend.Problem, assumed backend.Hypothesis) *AMP {
	var total int64
	for _, v := range problem.Observed.Values {
		total += int64(v)
	}
	mean := float64(total) / float64(int32(1)<<problem.Observed.Shift) / float64(shape.N)
	return &AMP{
		Marginals: backend.Marginals{Message: make([]int16, shape.K), Image: make([]int16, shape.N)},
		Residual:  make([]int16, shape.N),
		problem:   problem, shape: shape, assumed: assumed,
		g:        make([]float32, shape.N),
		fields:   make([]float32, max(shape.K, shape.N)),
		previous: make([]int16, shape.N),
		mean:     max(-1, min(1, mean)),
	}
}

// Pixels updates the image side:
//
//	V = σ² + 1 − mean(x²);  ω = ξᵀx/√K − (V − σ²)G;  t = tanh(αr + (y − ω)/V);  G = (y − ω − t)/V
//
// On a lattice, α times the sum of the neighbours' previous t stands for αr.
func (a *AMP) Pixels(spread []int32) {
	k, n := float64(a.shape.K), float64(a.shape.N)
	doubt := 1 - float64(a.squares)/(k*(unit*unit))
	precision := 1 / (float64(a.assumed.NoiseStd*a.assumed.NoiseStd) + doubt)
	chip, memory, invV := float32(1/(unit*math.Sqrt(k))), float32(doubt), float32(precision)
	prior, bond := float32(a.assumed.Coupling*a.mean), float32(a.assumed.Coupling/unit)
	step := Observed(1, a.problem.Observed.Shift)

	a.doubt, a.precision = memory, invV
	a.previous, a.Image = a.Image, a.previous
	values := a.problem.Observed.Values
	spread, g, t := spread[:len(values)], a.g[:len(values)], a.fields[:len(values)]
	for mu, value := range values {
		g[mu] = float32(float32(value)*step) - (float32(float32(spread[mu])*chip) - float32(memory*g[mu])) // y − ω
		if a.shape.Prior == model.Lattice {
			prior = float32(bond * float32(Neighbours(a.previous, a.shape.Width, mu)))
		}
		t[mu] = prior + float32(g[mu]*invV)
	}
	if a.shape.Informed {
		for mu, f := range a.problem.Image {
			t[mu] = float32(f)
		}
	} else {
		detmath.Tanh(t)
	}
	sum, squares, change := store(a.Image, a.previous, t)

	for mu := range g {
		g[mu] = (g[mu] - t[mu]) * invV
	}
	top := largest(g)
	fill(a.Residual, g, top)
	imageDoubt := 1 - float64(squares)/(n*(unit*unit))
	a.reaction = float32((precision - float64(imageDoubt*precision*precision)) * n / (k * unit))
	a.weight = top * chip
	a.mean, a.imageChange = float64(sum)/(n*unit), change
}

// Bits updates the message side and ends the iteration:
//
//	x = tanh((1/V − mean(1 − t²)/V²) x/β + ξG/√K)
func (a *AMP) Bits(matched []int32) {
	x := a.fields[:len(a.Message)]
	for k, old := range a.Message {
		x[k] = float32(a.reaction*float32(old)) + float32(a.weight*float32(matched[k]))
	}
	detmath.Tanh(x)
	_, squares, change := store(a.Message, a.Message, x)
	a.squares = squares
	a.Iterations++
	a.Converged = change <= ampTolerance*int64(a.shape.K) && a.imageChange <= ampTolerance*int64(a.shape.N)
	if a.shape.History {
		truth := backend.Spins{Message: a.problem.Message, Image: a.problem.Image}
		a.History = ExtendHistory(a.History, a.Marginals, truth)
	}
}

// Outcome returns a copy of the marginals, which further iterations leave alone.
func (a *AMP) Outcome() backend.Marginals {
	m := a.Marginals
	m.Message, m.Image, m.History = slices.Clone(m.Message), slices.Clone(m.Image), slices.Clone(m.History)
	return m
}

// store rounds means into dst, and sums them, their squares and their squared changes from old.
func store(dst, old []int16, means []float32) (sum, squares, change int64) {
	dst, old = dst[:len(means)], old[:len(means)]
	for i, mean := range means {
		fixed := int64(detmath.Round(mean * unit))
		moved := fixed - int64(old[i])
		dst[i] = int16(fixed)
		sum, squares, change = sum+fixed, squares+fixed*fixed, change+moved*moved
	}
	return sum, squares, change
}
