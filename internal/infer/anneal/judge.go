package anneal

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

// The causes of verdicts and notes.
const (
	Alone      core.Cause = "one realization gives no error to compare the gap with; raise --realizations"
	Wide       core.Cause = "the two directions leave a gap of %.2g in ln Z/N, not safely below their errors of %.2g"
	Narrow     core.Cause = "the two directions agree within the standard error, but that proves nothing here"
	Jump       core.Cause = "the way crosses a first-order jump, so more sweeps narrow the gap slowly or not at all"
	Mismatched core.Cause = "the decoder does not assume the true model, so only free_energy_forward is a bound, from below"
)

// leastScatter, over √N, is a floor under the scatter of ln Z/N between instances, which a small sample can
// underrate by any factor. In a matched model the power of the noise alone gives about 0.7.
const leastScatter = 0.5

type judge struct{ *core.Totals }

// Add has nothing to gather, since the totals hold the gap.
func (judge) Add(core.Result) {}

// Judge passes a matched point whose bounds are closer together than their standard error.
func (j judge) Judge() core.Finding {
	f := j.judgeGap()
	if j.Matched() {
		return *f
	}
	if f.Verdict == core.OK {
		f = core.Found(core.Unchecked, Narrow)
	}
	f.Notes = append(f.Notes, core.Finding{Cause: Mismatched})
	return *f
}

func (j judge) judgeGap() *core.Finding {
	if j.Count < 2 {
		return core.Found(core.Unchecked, Alone)
	}
	// The smaller error counts, because too few steps add scatter of their own.
	err := min(j.Of(Forward).Err(), j.Of(Reverse).Err())
	err = max(err, leastScatter/math.Sqrt(float64(j.N)*float64(j.Count)))
	gap := j.Of(Gap)
	excess := (math.Abs(gap.Mean()) + float64(2*gap.Err())) / err
	if excess <= 1 {
		return core.Found(core.OK, "")
	}

	f, steps := core.Found(core.Short, Wide, gap.Mean(), err), stepsToClose(j.Sweeps, excess)
	if j.Model != nil && crossesJump(*j.Model) {
		f.Notes = []core.Finding{{Cause: Jump}}
		steps = min(steps, core.DefaultMaxSweeps)
	}
	if steps > j.Sweeps {
		f.Longer.Sweeps = steps
	} else {
		f.Verdict = core.Stuck
	}
	return f
}

// stepsToClose returns the steps that shrink a gap by the given factor, with a margin of 2. A gap ends up falling
// as 1/steps, but a wide one falls more slowly, so this takes the power −0.8.
func stepsToClose(steps int, factor float64) int {
	wanted := 2 * float64(steps) * factor * math.Sqrt(math.Sqrt(factor))
	return int(min(diagnose.Round(wanted, 2), backend.MaxSweeps))
}

// crossesJump tells whether the highest RS overlap m jumps at some precision on the way to a point. The two
// directions then change sides at different precisions, and the steps that they need to agree grow exponentially with N.
func crossesJump(p model.Params) bool {
	const (
		decoded    = 0.85 // jumps pass over this m
		leastJump  = 0.1
		resolution = 128 // levels of the schedule
	)
	path := newSchedule(p.AssumedNoiseStd(), resolution)
	overlapAt := func(level int) (m float64) {
		at := theory.ParamsOf(p)
		at.NoiseRatio = 1 / (math.Sqrt(path.precision(level)) * p.NoiseStd())
		solutions, _ := theory.Solve(at) // without a solution m is 0, as if nothing were decoded yet
		for _, s := range solutions {
			m = max(m, s.Overlap)
		}
		return m
	}
	low, high := 0, resolution
	below, above := 0.0, overlapAt(high)
	for above > decoded && high-low > 1 {
		middle := (low + high) / 2
		if m := overlapAt(middle); m > decoded {
			high, above = middle, m
		} else {
			low, below = middle, m
		}
	}
	return above > decoded && low > 0 && above-below > leastJump
}
