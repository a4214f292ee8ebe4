package mcmc

import (
	"math"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/mcmc/checks"
)

// What a trial must show under AutoSweeps. These steer chains, so they are part of the sampler version.
const (
	trialDraws  = 10.0     // independent draws of a typical spin, in each replica
	trialExcess = 1.0 / 16 // the excess error rate, over its scatter between instances
	trialRHat   = 1.1
)

// endStage finishes the task, or begins its next stage. Under automatic lengths a stage that is not
// the final one is a trial. If that passes, the next stage gives the result, so the choice of the
// length uses none of the sweeps that are measured.
func (t *task) endStage() {
	next := t.plan.stages.After(t.position)
	switch {
	case t.final:
		t.finished = true
	case next == t.plan.stages.Last() || !t.stage.Measured:
		t.beginStage(next, next == t.plan.stages.Last())
	case !t.Lean():
		t.beginStage(next, t.passes())
	default:
		sweeps, passed := t.leanLength()
		if passed {
			next = new(newStage(t.Settings, t.position, min(t.position+sweeps, t.MaxSweeps), true))
		}
		t.beginStage(next, passed)
	}
}

// startsAgree tells whether the start no longer matters, given the estimates of the meeting.
// A blind companion that is trapped says nothing against the planted replicas.
func (t *task) startsAgree(estimates core.Result) bool {
	return !t.meeting.watching() || t.Init == core.InitPlanted && estimates.Values[core.Trapped] > 0
}

// plainExcess returns by how much a side's plain error rate is too high, and how much is allowed.
func plainExcess(side core.Side, trial core.Result) (excess, allowed float64) {
	// A third of the variance is about the error rate, and errors are at least as uneven as coin tosses.
	sites := float64(len(side.Pooled))
	return trial.Values[side.Excess], trialExcess * math.Sqrt(max(trial.Values[side.Variance]*sites/3, 1)) / sites
}

// passes tells whether the stage that has just ended was long enough under AutoSweeps.
func (t *task) passes() bool {
	trial := core.NewResult()
	t.meeting.estimate(&t.tally, &t.mixing, trial)
	if !t.startsAgree(trial) {
		return false
	}
	p, moving := t.tally.posterior(), false
	t.tally.estimate(p, trial)
	for _, side := range p.Sides {
		if excess, allowed := plainExcess(side, trial); excess > allowed {
			return false
		}
		scatter, negligible := float64(trial.Values[side.Scatter]*t.Parts()), checks.Negligible(len(side.Pooled))
		if scatter-trial.Values[side.Variance]/trialDraws > negligible {
			return false
		}
		moving = moving || scatter > negligible
	}
	if moving { // in a nearly frozen chain, one rare flip can give any R-hat
		t.mixing.estimate(trial)
	}
	return trial.Values[core.RHat] <= trialRHat
}

// expectedEnd guesses the position at which the task will finish, to show progress. A task that
// has yet to pass may end with the next stage or at the cap, and the guess is their geometric mean.
func (p *progress) expectedEnd() float64 {
	if p.final {
		return float64(p.stage.End)
	}
	return math.Sqrt(float64(p.plan.stages.After(p.stage.End).End) * float64(p.TotalSweeps()))
}
