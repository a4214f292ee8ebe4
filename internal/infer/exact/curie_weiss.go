package exact

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// node is a value of the auxiliary field φ, which makes the pixels independent:
//
//	exp(α (Σg)² / 2N) ∝ ∫ dφ exp(−Nφ²/2α + φ Σg)
type node struct {
	field float64
	level float64    // −Nφ²/2α + N|φ|
	prior [2]float64 // the weights of −1 and +1, the larger scaled to 1
}

// auxiliaryNodes returns a trapezoid rule. The integrand is a positive mixture of Gaussians of
// width s = √(α/N) centred within ±α, so a step of 0.7s and a margin of 9s leave a relative error below 1e-17.
func auxiliaryNodes(n int, coupling float64) []node {
	if coupling < 1e-100 {
		return []node{{prior: [2]float64{1, 1}}}
	}
	const step, margin = 0.7, 9
	width := math.Sqrt(coupling / float64(n))
	last := int(math.Ceil((coupling/width + margin) / step))
	nodes := make([]node, 2*last+1)
	for i := range nodes {
		z := step * float64(i-last)
		phi := z * width
		nodes[i] = node{phi, float64(n)*math.Abs(phi) - z*z/2, [2]float64{math.Exp(min(0, -2*phi)), math.Exp(min(0, 2*phi))}}
	}
	return nodes
}

// Beyond this |φ| a product of weights could underflow, so logarithms are used.
const strongField = 150

type curieWeiss struct {
	gain   float64
	nodes  []node
	rest   []float64
	pixels [][2]float64
	levels []float64 // by node
	level  float64   // of their sum
}

func newCurieWeiss(n int, gain float64, nodes []node) *curieWeiss {
	return &curieWeiss{gain: gain, nodes: nodes, pixels: make([][2]float64, n), levels: make([]float64, len(nodes))}
}

func (c *curieWeiss) weight(rest []float64) float64 {
	c.rest = rest
	common := likelihoods(c.pixels, rest, c.gain)
	for i, at := range c.nodes {
		c.levels[i] = at.level + c.logProduct(at)
	}
	c.level = floats.LogSumExp(c.levels)
	return common + c.level
}

func (c *curieWeiss) logProduct(at node) (level float64) {
	if math.Abs(at.field) > strongField {
		for _, v := range c.rest {
			h := math.Abs(at.field + c.gain*v)
			level += h - math.Abs(at.field) - math.Abs(c.gain*v) + math.Log1p(math.Exp(-2*h))
		}
		return level
	}
	product := 1.0
	for _, pixel := range c.pixels {
		if product *= pixel[0]*at.prior[0] + pixel[1]*at.prior[1]; product < 1e-150 || product > 1e150 {
			level, product = level+math.Log(product), 1
		}
	}
	return level + math.Log(product)
}

func (c *curieWeiss) means(dst []float64) {
	clear(dst)
	for i, at := range c.nodes {
		if c.levels[i] < c.level-negligible {
			continue
		}
		share := math.Exp(c.levels[i] - c.level)
		for mu, pixel := range c.pixels {
			if down, up := pixel[0]*at.prior[0], pixel[1]*at.prior[1]; math.Abs(at.field) <= strongField {
				dst[mu] += share * (up - down) / (up + down)
			} else {
				dst[mu] += share * math.Tanh(at.field+c.gain*c.rest[mu])
			}
		}
	}
}
