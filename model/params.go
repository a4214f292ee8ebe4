package model

import (
	"fmt"
	"math"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
)

// Limits of the sampler's arithmetic.
const (
	MaxSize     = 500_000 // of N and of K: products with the code then fit in 32 bits
	MinNoiseStd = 1e-4    // observations are kept to 23 bits
	MaxNoiseStd = 1e4
	MaxCoupling = 1e3
)

// Prior is the distribution of images, both the true one and the one that the decoder assumes.
type Prior int

const (
	// CurieWeiss couples all pixels: P(f) ∝ exp(α (Σf)² / 2N).
	CurieWeiss Prior = iota
	// Lattice couples the four neighbours on a grid with free edges: P(f) ∝ exp(α Σ f_μ f_ν).
	Lattice
)

// String returns the name that the command line uses.
func (p Prior) String() string {
	if p == Lattice {
		return "lattice"
	}
	return "curie-weiss"
}

// MarshalText returns the same name as String.
func (p Prior) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads a name that String returns.
func (p *Prior) UnmarshalText(text []byte) error {
	for _, known := range []Prior{CurieWeiss, Lattice} {
		if string(text) == known.String() {
			*p = known
			return nil
		}
	}
	return &ParamError{"prior", fmt.Sprintf("%q is unknown; use curie-weiss or lattice", text)}
}

// Params is one point of the model.
type Params struct {
	N            int     // pixels
	Load         float64 // β = K/N
	EbN0         float64 // −10 log₁₀(2σ₀²), in dB
	TrueCoupling float64 // α₀
	Coupling     float64 // α, which the decoder assumes
	NoiseRatio   float64 // σ/σ₀
	Informed     bool    // the decoder knows the image
	Prior        Prior
}

// ParamError reports a value that the model cannot take.
type ParamError struct {
	Name   string // as on the command line, without dashes
	Reason string // the value, what is wrong with it, and the way out
}

func (e *ParamError) Error() string { return "--" + e.Name + " " + e.Reason }

// K returns the number of message bits: βN, rounded.
func (p Params) K() int { return int(math.Round(p.Load * float64(p.N))) }

// NoiseStd returns σ₀.
func (p Params) NoiseStd() float64 { return math.Sqrt(detmath.Exp(p.EbN0*(-math.Ln10/10)) / 2) }

// AssumedNoiseStd returns σ.
func (p Params) AssumedNoiseStd() float64 { return p.NoiseRatio * p.NoiseStd() }

// Width returns the side of the square grid under the Lattice prior, and 0 under CurieWeiss.
func (p Params) Width() int {
	if p.Prior != Lattice {
		return 0
	}
	return int(math.Round(math.Sqrt(float64(p.N))))
}

// Validate returns a *ParamError for the first value that is out of range.
func (p Params) Validate() error {
	fail := func(name, format string, args ...any) error { return &ParamError{name, fmt.Sprintf(format, args...)} }
	within := func(v, lo, hi float64) bool { return v >= lo && v <= hi } // false for NaN
	switch {
	case p.N < 1 || p.N > MaxSize:
		return fail("n", "%d is out of range; use 1 to %d", p.N, MaxSize)
	case !(p.Load > 0):
		return fail("beta", "%v is not a positive number", p.Load)
	case math.Round(p.Load*float64(p.N)) > MaxSize:
		return fail("beta", "%v with --n %d gives more than %d message bits; lower one of them", p.Load, p.N, MaxSize)
	case p.K() < 1:
		return fail("beta", "%v with --n %d gives 0 message bits; raise one of them", p.Load, p.N)
	case !within(p.EbN0, -70, 70):
		return fail("ebn0", "%v is out of range; use -70 to 70 dB", p.EbN0)
	case !within(p.TrueCoupling, 0, MaxCoupling):
		return fail("alpha0", "%v is out of range; use 0 to %v", p.TrueCoupling, MaxCoupling)
	case !within(p.Coupling, 0, MaxCoupling):
		return fail("alpha", "%v is out of range; use 0 to %v", p.Coupling, MaxCoupling)
	case !(p.NoiseRatio > 0):
		return fail("sigma-ratio", "%v is not a positive number", p.NoiseRatio)
	case !within(p.AssumedNoiseStd(), MinNoiseStd, MaxNoiseStd):
		return fail("sigma-ratio", "%v with --ebn0 %v gives σ = %.3g; keep σ between %v and %v",
			p.NoiseRatio, p.EbN0, p.AssumedNoiseStd(), MinNoiseStd, MaxNoiseStd)
	case p.Prior != CurieWeiss && p.Prior != Lattice:
		return fail("prior", "%d is unknown; use curie-weiss or lattice", int(p.Prior))
	case p.Prior == Lattice && p.Width()*p.Width() != p.N:
		return fail("n", "%d is not a square, which --prior lattice needs; try %d", p.N, p.Width()*p.Width())
	}
	return nil
}
