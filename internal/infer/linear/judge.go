package linear

import (
	"math"

	"github.com/spinmark/spinmark/internal/infer/core"
)

// Unsolved is the cause of the verdict core.Unconverged.
const Unsolved core.Cause = "conjugate gradients did not converge within %d iterations in %d of %d realizations, " +
	"since the assumed noise is too weak for this code; assume a larger σ"

type judge struct{ *core.Totals }

// Add has nothing to gather, since the totals say how often the solver converged.
func (judge) Add(core.Result) {}

// Judge passes the matched filter always, since that has nothing to solve.
func (j judge) Judge() core.Finding {
	converged := j.Of(Converged)
	unsolved := int(math.Round((1 - converged.Mean()) * float64(converged.Count())))
	if unsolved == 0 {
		return core.Finding{Verdict: core.OK}
	}
	return *core.Found(core.Unconverged, Unsolved, maxIterations, unsolved, j.Count)
}
