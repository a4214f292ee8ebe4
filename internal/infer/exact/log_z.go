package exact

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// LogZ returns ln Σ exp(−|y − g − ξᵀx/√K|²/2σ² + α(Σg)²/2N) over all messages x and images g.
// With a known image it sums over x alone, without the term in α.
func LogZ(ctx context.Context, p Problem) (float64, error) {
	if p.Known == nil && p.Width > 0 {
		return 0, errors.New("exact: LogZ needs the Curie–Weiss prior or a known image")
	}
	build, err := p.summer()
	if err != nil {
		return 0, err
	}
	all, err := enumerate(ctx, p, p.Code.Chips(), build(), 0, 1<<p.Code.K())
	if err != nil {
		return 0, err
	}
	logZ := all.level + math.Log(all.weight)
	if p.Known != nil {
		return logZ, nil
	}
	// The Gaussian weights of the auxiliary field's nodes must add up to 1.
	var gaussian []float64
	for _, at := range auxiliaryNodes(p.Code.N(), p.Assumed.Coupling) {
		gaussian = append(gaussian, at.level-float64(p.Code.N())*math.Abs(at.field))
	}
	return logZ - floats.LogSumExp(gaussian), nil
}
