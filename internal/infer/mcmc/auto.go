package mcmc

import (
	"math"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
)

// What a trial must show under AutoSweeps. These steer chains, so they are part of the sampler version.
const (
	trialDraws  = 10.0     // independent draws of a typical spin, in each replica
	trialExcess = 1.0 / 16 // the excess error rate, over its scatter between instances
)

// endStage finishes the task, or begins its next stage. Under AutoSweeps a stage that is not the
// final one is a trial. If that passes, the next stage gives the result, so the choice of the
// length uses none of the sweeps that are measured.
func (t *task) endStage(work *diagnose.Workspace) {
	if t.final {
		t.finished = true
		return
	}
	next := t.plan.stageAt(t.position)
	t.final = next == len(t.plan.stages)-1 || t.stage.measured && t.passes(work)
	t.stage, t.tally = &t.plan.stages[next], tally{}
	t.meeting = meeting{looks: t.meeting.looks}
}

// passes tells whether the stage that has just ended was long enough.
func (t *task) passes(work *diagnose.Workspace) bool {
	var r Result
	t.estimateMeeting(&r)
	// A blind companion that is trapped says nothing against the planted replicas.
	if t.watching() && (t.plan.Init != InitPlanted || r.values[Trapped] == 0) {
		return false
	}
	moving := false
	for _, s := range t.sides() {
		pooled := pool(s.sums, 0, 1)
		t.estimateOverlaps(&r, s, pooled)
		t.estimateLimit(&r, s, pooled)
		sites, variance := float64(len(pooled)), r.values[s.variance]
		// A third of the variance is about the error rate, and errors are at least as uneven as coin tosses.
		if r.values[s.excess] > trialExcess*math.Sqrt(max(variance*sites/3, 1))/sites {
			return false
		}
		scatter := float64(r.values[s.scatter] * t.plan.parts())
		if scatter-variance/trialDraws > negligible(len(pooled)) {
			return false
		}
		moving = moving || scatter > negligible(len(pooled))
	}
	// In a nearly frozen chain, one rare flip can give any R-hat.
	return !moving || t.rHat(work) <= maxRHat
}

// expectedEnd guesses the position at which the task will finish, to show progress. A task that
// has yet to pass may end with the next stage or at the cap, and the guess is their geometric mean.
func (t *task) expectedEnd() float64 {
	if t.final {
		return float64(t.stage.end)
	}
	earliest := t.plan.stages[t.plan.stageAt(t.stage.end)].end
	return math.Sqrt(float64(earliest) * float64(t.plan.TotalSweeps()))
}
