// Package anneal is the algorithm that measures the free energy ln Z/N. As in package theory,
//
//	Z = Σ exp(−|y − g − ξᵀx/√K|²/2σ² + α(Σg)²/2N)
//
// runs over all messages x and images g. An informed decoder sums over x alone, without the term in α.
//
// A chain starts from the prior, where Z is known, and the precision 1/σ² then rises a little with
// each sweep. The chain's weight has the expectation Z, so its logarithm is a lower bound on average
// (Neal, "Annealed importance sampling"). In a matched model the truth is a draw from the posterior,
// and annealing back from it gives an upper bound in the same way (Grosse, Ghahramani and Adams,
// "Sandwiching the marginal likelihood using bidirectional Monte Carlo").
package anneal

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// The estimates of ln Z/N.
const (
	Forward core.Quantity = "free_energy_forward"
	Reverse core.Quantity = "free_energy_reverse"
	Gap     core.Quantity = "free_energy_gap" // Reverse − Forward, whose error is far smaller than theirs
)

// Algorithm is --method anneal.
var Algorithm = &core.Algorithm{
	Method:     "anneal",
	Flags:      []string{"sweeps"},
	Quantities: []core.Quantity{Forward, Reverse, Gap},
	Validate:   validate,
	Accepts:    accepts,
	Shape:      shapeOf,
	HostBytes:  hostBytes,
	Start:      newRunner,
	Judge:      func(t *core.Totals) core.Judge { return judge{t} },
	Theory:     theory.Solutions.Dominant,
}

func validate(s core.Settings) error {
	switch {
	case s.Auto():
		return core.Refusef("sweeps", "%v does not suit --method anneal, which must know its number of steps "+
			"before it starts; give a number, and the verdict will say if more are needed", core.SettingOf("sweeps").Typed(s))
	case s.TargetError != 0:
		return core.Refusef("target-error", "aims at the message BER, which --method anneal does not measure; "+
			"drop it, and set --realizations")
	}
	return nil
}

// accepts lets an informed decoder pass under any prior, since its Z has no sum over images.
func accepts(p model.Params) error {
	if p.Prior != model.CurieWeiss && !p.Informed {
		return core.Refusef("prior", "%v does not suit --method anneal, which starts from the normalisation of the "+
			"prior and has that only for curie-weiss; use that prior, --informed or another --method", p.Prior)
	}
	return nil
}

func shapeOf(s core.Settings, shape backend.Shape) backend.Shape {
	shape.Chains = shape.Problems * chainsPerProblem
	shape.Records = 1
	shape.Sweeps = s.Sweeps
	return shape
}

// hostBytes counts the spins twice, as they are read back beside the old ones, and the terms of the prior's sum.
func hostBytes(_ core.Settings, k, n int) uint64 {
	return 3*chainsPerProblem*uint64(k+n) + 8*uint64(n) + 16<<10
}
