package anneal

import (
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

func TestVerdicts(t *testing.T) {
	easy, jumping := matched(1024, 1024, 2, 1.5), matched(1024, 1024, 12, 1.5)
	mismatched := with(easy, func(p *model.Params) { p.NoiseRatio = 0.7 })
	otherPrior := with(easy, func(p *model.Params) { p.Coupling = 3 })
	for name, c := range map[string]struct {
		model.Params
		steps, realizations int
		gap                 float64 // the standard error of 16 realizations is 0.0077

		verdict core.Verdict
		notes   []core.Cause
		longer  bool
	}{
		"narrow":                  {easy, 2000, 16, 0.005, core.OK, nil, false},
		"wide":                    {easy, 2000, 16, 0.01, core.Short, nil, true},
		"one realization":         {easy, 2000, 1, 0, core.Unchecked, nil, false},
		"no more steps":           {easy, backend.MaxSweeps, 16, 0.01, core.Stuck, nil, false},
		"narrow at a jump":        {jumping, 2000, 16, 0.005, core.OK, nil, false},
		"wide at a jump":          {jumping, 2000, 16, 0.1, core.Short, []core.Cause{Jump}, true},
		"long at a jump":          {jumping, core.DefaultMaxSweeps, 16, 0.1, core.Stuck, []core.Cause{Jump}, false},
		"other noise":             {mismatched, 2000, 16, 0, core.Unchecked, []core.Cause{Mismatched}, false},
		"other prior":             {otherPrior, 2000, 16, 0, core.Unchecked, []core.Cause{Mismatched}, false},
		"a prior that is unused":  {with(otherPrior, informed), 2000, 16, 0, core.OK, nil, false},
		"mismatched and negative": {mismatched, 2000, 16, -0.01, core.Short, []core.Cause{Mismatched}, true},
	} {
		totals := core.NewTotals(core.PointOf(c.Params, core.Settings{Sweeps: c.steps}))
		for i := range c.realizations {
			lower := 0.06 * float64(i%2)
			totals.Add(core.Result{Values: map[core.Quantity]float64{Forward: lower, Reverse: lower + c.gap, Gap: c.gap}})
		}
		f := judge{totals}.Judge()
		hasCause := func(note core.Finding, want core.Cause) bool { return note.Cause == want }
		sameNotes := slices.EqualFunc(f.Notes, c.notes, hasCause)
		if f.Verdict != c.verdict || !sameNotes || c.longer != (f.Longer.Sweeps > c.steps) {
			t.Errorf("%s: got %+v", name, f)
		}
	}
}

func TestJumpsOnTheWay(t *testing.T) {
	for p, want := range map[model.Params]bool{
		matched(1024, 1024, 5, 1.5):  false,
		matched(512, 1024, 20, 1.5):  false, // a light load is decoded gradually
		matched(1024, 1024, 8, 1.5):  true,
		matched(2048, 1024, 10, 1.5): true, // the decoded state is only metastable, but the reverse chain stays in it
	} {
		if crossesJump(p) != want {
			t.Errorf("%+v: want %v", p, want)
		}
	}
}
