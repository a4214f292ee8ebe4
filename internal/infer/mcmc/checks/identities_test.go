package checks

import (
	"maps"
	"testing"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

func TestAlteredInstancesAreNotHeldToTheModel(t *testing.T) {
	type values = map[core.Quantity]float64
	healthy := values{core.BitVariance: 0.1, core.BitScatter: 1e-4, core.FlipRate: 0.1, core.Residual: 1}
	judge := func(altered values, realizations int, rare bool) core.Cause {
		p := model.Params{N: 4096, Load: 1, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
		s := core.Settings{Init: core.InitAMP, Replicas: 4, Sweeps: 1000, Rungs: 1, RareErrors: rare}
		totals := core.NewTotals(core.PointOf(p, s))
		checks := New(totals, core.MaxRecords)
		for i := range 32 {
			r := core.Result{Values: maps.Clone(healthy)}
			if i < realizations {
				maps.Copy(r.Values, altered)
			}
			totals.Add(r)
			checks.Add(r)
		}
		return checks.Judge().Cause
	}
	for _, c := range []struct {
		altered      values
		realizations int
		cause        core.Cause
	}{
		{values{core.Residual: 1.1}, 32, Misfit},
		{values{core.Residual: 1.5}, 32, Misfit},
		{values{core.Residual: 3}, 1, OneMisfit},
		{values{core.QuantitiesOf[0].Gap: -0.05}, 32, OffIdentity},
	} {
		if plain, rare := judge(c.altered, c.realizations, false), judge(c.altered, c.realizations, true); plain != c.cause || rare != "" {
			t.Errorf("%v: found %q, and %q under RareErrors; want %q, and nothing", c.altered, plain, rare, c.cause)
		}
	}
}
