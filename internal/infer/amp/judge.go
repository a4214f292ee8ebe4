package amp

import (
	"math"

	"github.com/spinmark/spinmark/internal/infer/core"
)

// maxUnsettled is the share of realizations in which message passing may fail to settle.
const maxUnsettled = 0.05

// Unsettled is the cause of the verdict core.Unconverged.
const Unsettled core.Cause = "AMP did not settle within %d iterations in %d of %d realizations"

type judge struct{ *core.Totals }

// Add has nothing to gather, since the totals say how often message passing settled.
func (judge) Add(core.Result) {}

// Judge passes a single unsettled realization among several, which chance gives at any share.
func (j judge) Judge() core.Finding {
	f, count := Note(j.Totals)
	if float64(count) > maxUnsettled*float64(j.Count) && count >= min(2, j.Count) {
		f.Verdict, f.Instead = core.Unconverged, core.Settings{Method: "mcmc"}
	}
	return f
}

// Note returns the number of realizations in which message passing did not settle, and a finding
// that names it unless it is 0.
func Note(t *core.Totals) (core.Finding, int) {
	converged := t.Of(core.AMPConverged)
	count := int(math.Round((1 - converged.Mean()) * float64(converged.Count())))
	if count == 0 {
		return core.Finding{Verdict: core.OK}, 0
	}
	return *core.Found(core.OK, Unsettled, t.AMPIterations, count, t.Count), count
}
