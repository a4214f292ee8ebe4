package decode

import (
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
)

const (
	quenchRounds, annealRounds = 4, 24 // of stepSweeps each
	hotNoise                   = 1.5   // at this σ pixels cannot hide a wrong message
)

// Start improves the chains' states before it sets them. Correlated rows can lead message passing
// to a wrong message, which the pixels then hold in place at low noise; annealing avoids that, but
// fails at high load, where message passing does not. So each chain tries both and keeps the better fit.
func (p *pairFlipper) Start(ctx context.Context, chains []backend.Chain) error {
	if err := p.restart(ctx, chains); err != nil {
		return err
	}
	// These sweeps are numbered far from the measured ones, to have random numbers of their own.
	first := backend.MaxSweeps - (quenchRounds+annealRounds)*stepSweeps
	quenched, fit, err := p.cool(ctx, chains, first, quenchRounds, 0)
	if err != nil {
		return err
	}
	annealed, annealedFit, err := p.cool(ctx, chains, first+quenchRounds*stepSweeps, annealRounds, hotNoise)
	if err != nil {
		return err
	}
	chains = slices.Clone(chains)
	for i := range chains {
		if chains[i].Spins = quenched[i]; annealedFit[i] < fit[i] {
			chains[i].Spins, fit[i] = annealed[i], annealedFit[i]
		}
	}
	rescue(chains, fit, p.job.shape.N)
	return p.restart(ctx, chains)
}

// rescue gives a chain the state of one on the same posterior that fits far better.
// In equilibrium a residual varies by less than σ²√(2N), so such a chain is trapped.
func rescue(chains []backend.Chain, residuals []float64, n int) {
	type posterior struct {
		problem int
		assumed backend.Hypothesis
	}
	best := map[posterior]int{}
	for i, c := range chains {
		if b, seen := best[posterior{c.Problem, c.Assumed}]; !seen || residuals[i] < residuals[b] {
			best[posterior{c.Problem, c.Assumed}] = i
		}
	}
	for i, c := range chains {
		b := best[posterior{c.Problem, c.Assumed}]
		if residuals[i]-residuals[b] > 8*c.Assumed.NoiseStd*c.Assumed.NoiseStd*math.Sqrt(2*float64(n)) {
			chains[i].Spins = chains[b].Spins
		}
	}
}

// cool lowers σ geometrically from hot, if that is higher, to each chain's own.
// It returns the states and their residuals.
func (p *pairFlipper) cool(ctx context.Context, chains []backend.Chain, first, rounds int, hot float64) ([]backend.Spins, []float64, error) {
	assumed, residuals := make([]backend.Hypothesis, len(chains)), make([]float64, len(chains))
	for round := range rounds {
		left := float64(rounds-1-round) / float64(rounds-1)
		for i, c := range chains {
			assumed[i] = c.Assumed
			assumed[i].NoiseStd *= detmath.Exp(float64(left * detmath.Log(max(1, hot/c.Assumed.NoiseStd))))
		}
		if err := p.Assume(ctx, assumed); err != nil {
			return nil, nil, err
		}
		trace, err := p.Run(ctx, backend.Span{First: first + round*stepSweeps, Sweeps: stepSweeps, Every: stepSweeps})
		if err != nil {
			return nil, nil, err
		}
		for i, records := range trace.Records {
			residuals[i] = p.job.problem.Observed.Residual(records[0], p.job.shape.K)
		}
	}
	spins, err := p.Spins(ctx)
	return spins, residuals, err
}
