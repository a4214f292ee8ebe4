package sim

import (
	"math"
	"testing"
)

// limit is in standard errors. A right sampler exceeds it in one check of some thousands.
const limit = 4

func TestNishimoriIdentities(t *testing.T) {
	// The identities are exact at every N, and a planted start is an equilibrium draw.
	worst := func(noiseRatio float64) (z float64) {
		grid := Grid{N: []int{128}, Load: []float64{1}, Coupling: []float64{1.5}, EbN0: []float64{-3, 0}, TrueCoupling: 1.5, NoiseRatio: noiseRatio}
		study := Study{Points: grid.Points(), Realizations: 500, Seed: 1, Init: InitPlanted, Replicas: 2, BurnIn: 100, Sweeps: 100}
		for _, row := range mustRun(t, study, Options{}).Rows {
			for gap, pair := range map[Quantity][2]Quantity{"nishimori_gap": {Overlap, SelfOverlap}, "image_nishimori_gap": {ImageOverlap, ImageSelfOverlap}} {
				z = max(z, math.Abs(row.Estimates[pair[0]].Mean-row.Estimates[pair[1]].Mean)/row.Estimates[gap].Err)
			}
		}
		return z
	}
	matched, off := worst(1), worst(1.05)
	t.Logf("largest gap: %.1f standard errors, and %.1f with σ off by 5%%", matched, off)
	if !(matched < limit && off > limit) {
		t.Error("m = q and R = Q must hold for the matched decoder alone")
	}
}

func TestBlindStartAgreesWithTheory(t *testing.T) {
	const n = 1024
	grid := Grid{N: []int{n}, Load: []float64{1}, Coupling: []float64{1.5}, EbN0: []float64{0, 2, 8, 10}, TrueCoupling: 1.5, NoiseRatio: 1}
	study := Study{Points: grid.Points(), Realizations: 32, Seed: 1, Replicas: 2, BurnIn: 200, Sweeps: 400}
	agrees := func(row Row, q Quantity) bool {
		e := row.Estimates[q]
		rs, known := row.RS(q)
		t.Logf("%v dB: %s = %.5f ± %.5f, RS %.5f", row.EbN0, q, e.Mean, e.Err, rs)
		// Finite-size terms are of order 1/N: one wrong spin moves an overlap by 2/N.
		return known && math.Abs(e.Mean-rs) < limit*e.Err+2.0/n
	}
	for _, row := range mustRun(t, study, Options{}).Rows {
		for _, q := range []Quantity{Overlap, SelfOverlap, Magnetization, ImageOverlap, ImageSelfOverlap} {
			if !agrees(row, q) {
				t.Errorf("%s at %v dB is off", q, row.EbN0)
			}
		}
	}

	study.Points, study.Init, study.Realizations = study.Points[3:], InitRandom, 8
	if row := mustRun(t, study, Options{}).Rows[0]; agrees(row, Overlap) || row.Verdict == VerdictOK {
		t.Errorf("a random start at 10 dB is stuck, and must fail both the comparison and its verdict (%s)", row.Verdict)
	}
}

func TestCoexistingSolutionsAreComparedByMethod(t *testing.T) {
	grid := Grid{N: []int{2000}, Load: []float64{1.3}, Coupling: []float64{1.5}, EbN0: []float64{7}, TrueCoupling: 1.5, NoiseRatio: 1}
	amp := mustRun(t, Study{Points: grid.Points(), Realizations: 2, Method: MethodAMP}, Options{}).Rows[0]
	chains := mustRun(t, Study{Points: grid.Points(), Realizations: 1, Init: InitPlanted, Replicas: 1, Sweeps: 1}, Options{}).Rows[0]
	if amp.Theory.Branch != "bad" || !chains.Theory.Dominant || amp.Estimates["amp_converged"].Count != 2 {
		t.Errorf("AMP is compared with the %s branch, and MCMC with the %s one", amp.Theory.Branch, chains.Theory.Branch)
	}
}
