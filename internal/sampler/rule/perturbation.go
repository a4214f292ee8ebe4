package rule

import (
	"math"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

// The growth is measured in several short rounds, each from a new start. In one long round the largest
// eigenvalue would take over, and in one instance of six that lies well outside the others, by a
// distance that falls only as 1/∛N. The first iterations of a round are left out, since δG and δt start at 0.
const (
	Rounds                 = 6
	SettlingIterations     = 2
	RoundIterations        = SettlingIterations + 10
	PerturbationIterations = Rounds * RoundIterations
)

// largestChange bounds δG and δt after each rescaling, so that no input can make them overflow.
const largestChange = 0x1p40

// Perturbation is an infinitesimal change of the state of AMP, carried along with it. The scalars V
// and r are held fixed. Each half of an iteration of AMP is followed by the same half of this:
//
//	p.Pixels(ξᵀ·p.Message)
//	p.Bits(ξ·p.Residual)
//
// The equations are linear, so the change is rescaled in every iteration to fill ±MarginalUnit.
type Perturbation struct {
	Message  []int16 // δx
	Residual []int16 // δG, scaled to fill the range

	amp            *AMP
	g, t, previous []float32 // δG, δt, and δt before this iteration
	fields         []float32
	weight         float32 // of ξ·Residual
	scale          float32 // by which Message was last multiplied; g and t still lack it
	squares        int64   // Σ Message²
	logGrowth      float64 // of this round
	rounds         Growth
	iterations     int
}

// PerturbationStart returns the first δx of a round: signs that have nothing to do with any code.
func PerturbationStart(k, round int) []int16 {
	words := make([]uint32, (k+31)/32)
	rng.Stream{Key: rng.Key(0, "perturbation")}.Words(words, rng.MessageStart, uint32(round))
	start := make([]int16, k)
	for i := range start {
		start[i] = unit * (1 - 2*int16(words[i/32]>>(i%32)&1))
	}
	return start
}

// NewPerturbation begins a change of the message side of a.
func NewPerturbation(a *AMP) *Perturbation {
	k, n := a.shape.K, a.shape.N
	p := &Perturbation{
		Message:  make([]int16, k),
		Residual: make([]int16, n),
		amp:      a,
		g:        make([]float32, n),
		t:        make([]float32, n),
		previous: make([]float32, n),
		fields:   make([]float32, k),
	}
	p.begin()
	return p
}

// Pixels updates the image side:
//
//	δe = (V − σ²)δG − ξᵀδx/√K;  δt = (1 − t²)(δe/V + δprior);  δG = (δe − δt)/V
//
// δprior is α times the sum of the neighbours' previous δt on a lattice, and otherwise 0.
func (p *Perturbation) Pixels(spread []int32) {
	a := p.amp
	chip, coupling := NewScale(a.shape.K).Chip, float32(a.assumed.Coupling)
	p.previous, p.t = p.t, p.previous
	for mu := range p.g {
		p.g[mu], p.previous[mu] = p.rescaled(p.g[mu]), p.rescaled(p.previous[mu])
	}
	for mu, mean := range a.Image {
		excess := float32(a.doubt*p.g[mu]) - float32(float32(spread[mu])*chip)
		field := float32(excess * a.precision)
		if a.shape.Prior == model.Lattice {
			field += float32(coupling * around[float32](p.previous, a.shape.Width, mu))
		}
		p.t[mu] = float32(slope(mean) * field)
		p.g[mu] = (excess - p.t[mu]) * a.precision
	}
	top := largest(p.g)
	fill(p.Residual, p.g, top)
	p.weight = top * float32(1/(unit*math.Sqrt(float64(a.shape.K))))
}

// Bits updates the message side, and notes how much it grew:
//
//	δx = (1 − x²)((1/V − mean(1 − t²)/V²) δx/β + ξδG/√K)
func (p *Perturbation) Bits(matched []int32) {
	reaction := float32(p.amp.reaction * unit)
	for k, mean := range p.amp.Message {
		field := float32(reaction*float32(p.Message[k])) + float32(p.weight*float32(matched[k]))
		p.fields[k] = slope(mean) * field
	}
	before := p.squares
	top := largest(p.fields)
	p.scale, p.squares = unit/top, fill(p.Message, p.fields, top)
	if p.iterations%RoundIterations >= SettlingIterations && before > 0 && p.squares > 0 {
		scale := float64(p.scale)
		p.logGrowth += detmath.Log(float64(p.squares) / float64(before) / (scale * scale))
	}
	p.iterations++
	if p.iterations%RoundIterations == 0 {
		p.rounds.Add(p.logGrowth, p.squares)
		p.begin()
	}
}

// begin starts the round that is due.
func (p *Perturbation) begin() {
	copy(p.Message, PerturbationStart(len(p.Message), p.iterations/RoundIterations))
	clear(p.g)
	clear(p.t)
	p.squares, p.logGrowth = int64(len(p.Message))*unit*unit, 0
}

// Growth returns the geometric mean of the growth of |δx|², after PerturbationIterations.
func (p *Perturbation) Growth() float64 { return p.rounds.Mean() }

// Growth gathers the rounds of one perturbation.
type Growth struct {
	logs float64
	died bool
}

// Add takes a round's summed logarithms of growth, and its final Σδx². Where that is 0,
// all means are saturated and the perturbation has died out.
func (g *Growth) Add(logs float64, squares int64) {
	g.logs += logs
	g.died = g.died || squares == 0
}

// Mean returns the factor of one iteration, after all rounds.
func (g *Growth) Mean() float64 {
	if g.died {
		return 0
	}
	return detmath.Exp(g.logs / (Rounds * (RoundIterations - SettlingIterations)))
}

func (p *Perturbation) rescaled(change float32) float32 {
	return max(-largestChange, min(float32(change*p.scale), largestChange))
}

// slope returns 1 − mean², the derivative of tanh, from a mean in fixed point.
func slope(mean int16) float32 {
	return float32(float32(unit*unit-int32(mean)*int32(mean)) * (1.0 / (unit * unit)))
}

// largest returns the size of the largest value, but enough to divide by.
func largest(values []float32) float32 {
	top := math.Float32bits(0x1p-60) // sizes order as their bits do
	for _, v := range values {
		top = max(top, math.Float32bits(v)&^(1<<31))
	}
	return math.Float32frombits(top)
}

// fill rounds values into dst so that top becomes MarginalUnit, and returns the sum of their squares.
func fill(dst []int16, values []float32, top float32) (squares int64) {
	scale := unit / top
	for i, v := range values {
		fixed := detmath.Round(v * scale)
		dst[i] = int16(fixed)
		squares += int64(fixed * fixed)
	}
	return squares
}
