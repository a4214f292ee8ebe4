package theory

import (
	"fmt"

	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory/internal/rs"
)

// Params is one point of the model with the Curie–Weiss prior, in the limit of large N.
// No field has a default: a matched decoder has Coupling = TrueCoupling and NoiseRatio = 1.
type Params struct {
	Load         float64 // β = K/N, from 1e-9 to 1e9
	EbN0         float64 // −10 log₁₀(2σ₀²), from −70 to 70 dB
	TrueCoupling float64 // α₀, from 0 to 1000
	Coupling     float64 // α, which the decoder assumes, from 0 to 1000
	NoiseRatio   float64 // σ/σ₀, from 1e-8 to 1e8
	Informed     bool    // the decoder knows the image
}

// ParamsOf returns the large-N limit of a point of the model. The theory holds only if its prior is model.CurieWeiss.
func ParamsOf(p model.Params) Params {
	return Params{
		Load:         p.Load,
		EbN0:         p.EbN0,
		TrueCoupling: p.TrueCoupling,
		Coupling:     p.Coupling,
		NoiseRatio:   p.NoiseRatio,
		Informed:     p.Informed,
	}
}

// ParamError reports a value that is out of range.
type ParamError struct {
	Name   string // as on the command line, without dashes
	Reason string // the value, what is wrong with it, and the way out
}

func (e *ParamError) Error() string { return "--" + e.Name + " " + e.Reason }

// Validate returns a *ParamError for the first value that is out of range.
func (p Params) Validate() error {
	for _, limit := range []struct {
		name             string
		value, low, high float64
	}{
		{"beta", p.Load, 1e-9, 1e9},
		{"ebn0", p.EbN0, -70, 70},
		{"alpha0", p.TrueCoupling, 0, 1000},
		{"alpha", p.Coupling, 0, 1000},
		{"sigma-ratio", p.NoiseRatio, 1e-8, 1e8},
	} {
		if !(limit.value >= limit.low && limit.value <= limit.high) {
			return &ParamError{limit.name, fmt.Sprintf("%v is out of range; use %v to %v", limit.value, limit.low, limit.high)}
		}
	}
	return nil
}

// String describes the point, for messages.
func (p Params) String() string { return fmt.Sprintf("%.6g dB, %s", p.EbN0, p.describeLine()) }

func (p Params) describeLine() string {
	prior := fmt.Sprintf("α₀ = %v, α = %v", p.TrueCoupling, p.Coupling)
	if p.Informed {
		prior = "informed"
	}
	return fmt.Sprintf("β = %v, %s, σ/σ₀ = %v", p.Load, prior, p.NoiseRatio)
}

func (p Params) family() rs.Family {
	return rs.Family{
		System:     rs.System{Load: p.Load, Coupling: p.Coupling, Magnetization: rs.Magnetization(p.TrueCoupling), Informed: p.Informed},
		NoiseRatio: p.NoiseRatio,
	}
}

func (p Params) system() rs.System { return p.family().At(p.EbN0) }
