package sim

import "github.com/spinmark/spinmark/internal/infer/mcmc"

// Quantity is a number that each realization gives. Its value is the name of its column, and any
// name in Quantities will do.
type Quantity string

// The observables that theory predicts.
const (
	Overlap          Quantity = "m"       // of the posterior mean with the true message
	SelfOverlap      Quantity = "q"       // of the messages of distinct replicas
	Magnetization    Quantity = "r"       // times the sign of the true image's
	ImageOverlap     Quantity = "image_m" // R
	ImageSelfOverlap Quantity = "image_q" // Q
	MessageBER       Quantity = "ber_message"
	ImageBER         Quantity = "ber_image"
	Susceptibility   Quantity = "susceptibility" // K(⟨q₁₂²⟩ − 2⟨q₁₂q₁₃⟩ + ⟨q₁₂⟩²); it needs four replicas
)

// Quantities lists the observables and then the diagnostics. Later releases may add to its end.
func Quantities() []Quantity {
	var names []Quantity
	for _, q := range measured {
		names = append(names, Quantity(q.String()))
	}
	return names
}

var measured = mcmc.Quantities()

// Estimate describes a quantity over the realizations that have it.
type Estimate struct {
	Count int
	Mean  float64
	SD    float64 // the sample standard deviation; 0 unless Count > 1
	Err   float64 // the standard error of Mean; 0 unless Count > 1
}

// Bin is one point of a distribution of overlaps.
type Bin struct {
	Overlap float64 // the middle of the values that the bin can hold
	Width   float64
	Density float64 // Σ Density·Width = 1
}

func binsOf(bins []mcmc.Bin) []Bin {
	var out []Bin
	for _, b := range bins {
		out = append(out, Bin(b))
	}
	return out
}

// Verdict says whether the estimates of a point can be trusted. docs/diagnostics.md gives the checks.
type Verdict string

// The verdicts.
const (
	VerdictOK          = Verdict(mcmc.OK)          // no check failed
	VerdictShort       = Verdict(mcmc.Short)       // the chains move, but need more sweeps
	VerdictStuck       = Verdict(mcmc.Stuck)       // the chains stay away from equilibrium
	VerdictUnconverged = Verdict(mcmc.Unconverged) // message passing did not settle
	VerdictUnchecked   = Verdict(mcmc.Unchecked)   // the run holds nothing to judge it by
)
