package mcmc

import (
	"math"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/mcmc/checks"
)

// What LeanSweeps asks for. These steer chains or decide what is stored, so they are part of the sampler version.
const (
	// The final stage gives so many independent draws of a typical spin in each replica, and in all of them together.
	leanDraws, leanPooledDraws = 8.0, 48.0

	// It is between so many times as long as the trial before it. A trial that calls for more is too
	// short to measure the autocorrelation time.
	leastStretch, mostStretch = 2.0, 4.0

	// In a large system the starts take long to meet, because little noise helps them. So a gap between
	// them also counts as closed once it is under this share of the variance of a spin.
	closedGap = 0.02

	// With fewer wrong spins than this, an error rate is not corrected.
	fewestErrors = 10
)

// leanLength returns the sweeps of the final stage, if the trial that has just ended can tell them.
func (t *task) leanLength() (sweeps int, known bool) {
	trial, p := core.NewResult(), t.tally.posterior()
	t.tally.estimate(p, trial)
	t.meeting.estimate(&t.tally, &t.mixing, trial)
	stretch, draws := leastStretch, max(leanDraws, leanPooledDraws/t.Parts())
	for i, side := range p.Sides {
		// The trial had variance/scatter draws in each replica.
		scatter := float64(trial.Values[side.Scatter]*t.Parts()) - checks.Negligible(len(side.Pooled))
		if scatter > 0 {
			stretch = max(stretch, draws*scatter/trial.Values[side.Variance])
		}
		if excess, allowed := plainExcess(side, trial); !manyErrors(p, i) {
			stretch = max(stretch, excess/allowed)
		}
	}
	if stretch > mostStretch || !t.startsClose(trial) {
		return 0, false
	}
	return int(math.Ceil(4*stretch)) * t.stage.Sweeps() / 4, true
}

func (t *task) startsClose(estimates core.Result) bool {
	for _, q := range core.QuantitiesOf {
		if estimates.Values[q.StartGap] > closedGap*estimates.Values[q.Variance] {
			return t.startsAgree(estimates)
		}
	}
	return true
}

func manyErrors(p *core.Posterior, side int) bool {
	s := p.Sides[side]
	return s.Truth != nil && core.Compare(s.Pooled, s.Truth).HalfErrors >= 2*fewestErrors
}

// correct sets how much the noise of sampling has added to each error rate. Of the two estimates
// that estimateLimit makes, the sharper one needs a matched model.
func (t *task) correct(p *core.Posterior, out core.Result) {
	for i, side := range p.Sides {
		out.Values[side.Correction] = 0
		if !manyErrors(p, i) || !t.startsClose(out) {
			continue
		}
		_, plain := p.Accuracy(i)
		excess := plain - out.Values[side.Limit]
		if t.Truth != nil && t.Truth.Matched {
			excess = out.Values[side.Excess]
		}
		out.Values[side.Correction] = min(excess, plain)
	}
}
