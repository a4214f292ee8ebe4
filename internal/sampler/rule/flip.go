// Package rule holds the scalar arithmetic of the sampler: every step that rounds.
// The oracle and the CPU backend call it, and the CUDA kernels repeat it operation by operation.
// A conversion around a product keeps it from being fused with a sum. See docs/sampler.md.
package rule

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// Scale holds the constants that turn integer sums into fields.
type Scale struct {
	Chip float32 // 1/√K
	Gram float32 // 1/K
}

// NewScale returns the constants for k message bits.
func NewScale(k int) Scale {
	return Scale{Chip: float32(1 / math.Sqrt(float64(k))), Gram: float32(1 / float64(k))}
}

// Gain returns 2/σ².
func Gain(h backend.Hypothesis) float32 { return float32(2 / (h.NoiseStd * h.NoiseStd)) }

// Observed returns y_μ from its fixed-point value, exactly.
func Observed(value int32, shift int) float32 { return float32(value) / float32(int32(1)<<shift) }

// Matched returns the matched-filter output ξ_k·y/√K from the integer ξ_k·Y.
func Matched(dot int64, shift, k int) float32 {
	return float32(float64(dot) / float64(int32(1)<<shift) / math.Sqrt(float64(k)))
}

// MessageCost returns 2 x_k h_k, the rise in −ln P when x_k flips.
// Here image is (ξg)_k and crosstalk is Σ_{j≠k} W_kj x_j.
func (s Scale) MessageCost(x int8, matched float32, image, crosstalk int32, gain float32) float32 {
	field := matched - float32(float32(image)*s.Chip) - float32(float32(crosstalk)*s.Gram)
	return float32(x) * (field * gain)
}

// PixelCost returns 2 g_μ h_μ. Here spread is (ξᵀx)_μ, and prior is twice the prior's field.
func (s Scale) PixelCost(g int8, observed float32, spread int32, gain, prior float32) float32 {
	field := observed - float32(float32(spread)*s.Chip)
	return float32(g) * (float32(field*gain) + prior)
}

// CurieWeissPrior returns 2φ for this sweep, with φ ~ N(αΣg/N, α/N).
// Pixels are independent given φ, so they can all be drawn at once.
func CurieWeissPrior(stream rng.Stream, sweep uint32, coupling float64, magnetisation int32, n int) float32 {
	variance := coupling / float64(n)
	z := stream.Normal(rng.Auxiliary, sweep, 0)
	return float32(2 * (float64(variance*float64(magnetisation)) + float64(math.Sqrt(variance)*z)))
}

// LatticePrior returns 2α times the sum of a pixel's neighbours.
func LatticePrior(coupling float64, neighbours int32) float32 {
	return float32(float32(2*coupling) * float32(neighbours))
}

// MetropolisDraws is how many of the 2³² draws let Metropolis flip a spin: 31 in 32. Without the
// others, a spin that costs exactly 0 would flip in every sweep, and the chain would be periodic.
const MetropolisDraws = 31 << 27

// Threshold returns the cost below which a spin flips. With u = (draw + ½)/2³², that is ln((1 − u)/u)
// for the heat bath. For Metropolis it is −ln(u/c) where u < c = 31/32, and −∞ elsewhere.
// It never rises with draw, so the top bits of a draw bound it.
func Threshold(update backend.Update, draw uint32) float32 {
	u := float64(draw) + 0.5
	switch {
	case update == backend.HeatBath:
		return float32(detmath.Log((0x1p32 - u) / u))
	case draw < MetropolisDraws:
		return float32(detmath.Log(MetropolisDraws / u))
	}
	return float32(math.Inf(-1))
}

// Draw returns the 32 random bits of a site; high is rng.MessageHigh or rng.ImageHigh.
func Draw(stream rng.Stream, high rng.Purpose, sweep uint32, site int) uint32 {
	return uint32(stream.Half(high, sweep, site))<<16 | uint32(stream.Half(high+1, sweep, site))
}

// Neighbours sums the values around site mu of a grid with free edges.
func Neighbours[T int8 | int16](values []T, width, mu int) int32 {
	return around[int32](values, width, mu)
}

// around adds them as Sum, in the order left, right, above, below.
func around[Sum int32 | float32, T int8 | int16 | float32](values []T, width, mu int) Sum {
	var sum Sum
	column := mu % width
	if column > 0 {
		sum += Sum(values[mu-1])
	}
	if column+1 < width {
		sum += Sum(values[mu+1])
	}
	if mu >= width {
		sum += Sum(values[mu-width])
	}
	if mu+width < len(values) {
		sum += Sum(values[mu+width])
	}
	return sum
}

// Colour returns a site's colour on the chequerboard. A sweep visits colour 0, then colour 1.
func Colour(width, mu int) int { return (mu/width + mu%width) % 2 }
