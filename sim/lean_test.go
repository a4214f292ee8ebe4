package sim

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

var leanSeed = flag.Uint64("lean-seed", 0, "compare lean with long runs on the whole grid, with this seed; 0 is a quick slice")

func matched(n int, ebn0 float64) model.Params {
	return model.Params{N: n, Load: 1, EbN0: ebn0, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
}

func leanStudy(realizations int, points ...model.Params) Study {
	return Study{Points: points, Realizations: realizations, Seed: 1 + *leanSeed, Replicas: 4, Sweeps: LeanSweeps}
}

// leanGrid returns the points that are compared with long runs, and their realizations.
func leanGrid() map[string]Study {
	with := func(p model.Params, change func(*model.Params)) model.Params {
		change(&p)
		return p
	}
	lattice := func(p *model.Params) { p.Prior, p.Load, p.TrueCoupling, p.Coupling = model.Lattice, 0.7, 0.4, 0.4 }
	if *leanSeed == 0 {
		return map[string]Study{"quick": leanStudy(32, matched(4096, 0))}
	}
	grid := map[string]Study{
		"α = 3":            leanStudy(300, with(matched(1024, 3), func(p *model.Params) { p.Coupling = 3 })),
		"σ ratio 0.8":      leanStudy(300, with(matched(1024, 1), func(p *model.Params) { p.NoiseRatio = 0.8 })),
		"σ ratio 1.5":      leanStudy(300, with(matched(1024, 3), func(p *model.Params) { p.NoiseRatio = 1.5 })),
		"lattice":          leanStudy(300, with(matched(1024, 1), lattice)),
		"lattice, α = 0.3": leanStudy(300, with(with(matched(1024, 1), lattice), func(p *model.Params) { p.Coupling = 0.3 })),
	}
	for n, realizations := range map[int]int{256: 400, 1024: 200, 4096: 96} {
		for _, ebn0 := range []float64{0, 2, 4, 7} {
			grid[fmt.Sprintf("N = %d, %v dB", n, ebn0)] = leanStudy(realizations, matched(n, ebn0))
		}
	}
	return grid
}

// TestLeanAgreesWithLongRuns compares instance by instance, with runs that are eight times as long.
// Their own excess, an eighth of what lean corrects, is removed by counting errors.
func TestLeanAgreesWithLongRuns(t *testing.T) {
	for name, study := range leanGrid() {
		t.Run(name, func(t *testing.T) { compareWithLongRuns(t, name, study) })
	}
}

func compareWithLongRuns(t *testing.T, name string, study Study) {
	lean := runKept(t, study, study.ID())
	used := lean.Rows[0].Estimates
	study.BurnIn, study.Sweeps = int(6*used[BurnInUsed].Mean), int(10*used[SweepsUsed].Mean)
	study.Update = UpdateMetropolis
	long := runKept(t, study, study.ID())

	// bias returns the mean difference and its error, in units of the scatter between instances.
	bias := func(got []float64, reference Quantity) (mean, err float64) {
		var difference diagnose.Moments
		for i, value := range column(t, long, reference) {
			difference.Add(got[i] - value)
		}
		scatter := long.Rows[0].Estimates[reference].SD
		return difference.Mean() / scatter, difference.Err() / scatter
	}
	line := fmt.Sprintf("%s: %s, %.0f + %.0f sweeps;", name, lean.Rows[0].Verdict, used[BurnInUsed].Mean, used[SweepsUsed].Mean)
	for _, pair := range [][2]Quantity{{Overlap, Overlap}, {MessageBER, MessageBERLimit}, {ImageBER, ImageBERLimit}} {
		mean, err := bias(column(t, lean, pair[0]), pair[1])
		line += fmt.Sprintf(" %s %.3f ± %.3f;", pair[0], mean, err)
		if math.Abs(mean) > 0.1+2*err || err > 0.15 {
			t.Errorf("%s: the bias of %s is not shown to be near a tenth of the scatter or less", name, pair[0])
		}
	}
	plain := column(t, lean, MessageBER)
	for i, correction := range column(t, lean, MessageBERCorrection) {
		plain[i] += correction
	}
	mean, err := bias(plain, MessageBERLimit)
	if t.Logf("%s uncorrected %.3f", line, mean); *leanSeed == 0 && mean < 0.1+err {
		t.Errorf("%s: the plain error rate would have passed", name)
	}
}

func TestLeanLengthsFollowTauAndNotN(t *testing.T) {
	rows := mustRun(t, leanStudy(8, matched(1024, 1), matched(1024, 3), matched(4096, 1), matched(4096, 3)), Options{}).Rows
	for i, row := range rows {
		sweeps, tau := row.Estimates[SweepsUsed].Mean, row.Estimates[BitTau].Mean
		if row.Verdict != VerdictOK || sweeps < 8*tau || sweeps > 40*tau || sweeps > 1.5*rows[i%2].Estimates[SweepsUsed].Mean {
			t.Errorf("N = %d, %v dB: %s, with %v sweeps for τ = %.1f", row.N, row.EbN0, row.Verdict, sweeps, tau)
		}
	}
}

func TestLeanCorrectsOnlyWhatItCanTrust(t *testing.T) {
	apart := matched(400, 14) // the blind chains stay far from the planted one
	apart.Load = 2
	mismatched := matched(1024, 1)
	mismatched.NoiseRatio = 1.5
	study := changed(leanStudy(8, matched(1024, 1), mismatched, matched(1024, 7), apart), func(s *Study) { s.MaxSweeps = 512 })
	for i, row := range mustRun(t, study, Options{}).Rows {
		if corrected := row.Estimates[MessageBERCorrection].Mean != 0; corrected != (i < 2) {
			t.Errorf("N = %d, %v dB: the correction is %+v", row.N, row.EbN0, row.Estimates[MessageBERCorrection])
		}
		// Under mismatch only counted errors can tell the excess.
		if counted := math.Abs(row.Estimates[MessageBER].Mean-row.Estimates[MessageBERLimit].Mean) < 1e-12; i < 2 && counted != (i == 1) {
			t.Errorf("σ/σ₀ = %v: the error rate is %+v", row.NoiseRatio, row.Estimates[MessageBER])
		}
	}
}
