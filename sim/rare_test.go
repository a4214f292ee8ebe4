package sim

import (
	"flag"
	"math"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

var rareSeed = flag.Uint64("rare-seed", 0, "test weighted errors at length, with the seeds from this one on")

// lowLoad is a point whose message BER is low, but can still be counted.
func lowLoad(change func(*model.Params)) model.Params {
	p := model.Params{N: 64, Load: 0.125, EbN0: -5, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
	if change != nil {
		change(&p)
	}
	return p
}

func rareStudy(method Method, realizations int, points ...model.Params) Study {
	return Study{
		Points: points, Realizations: realizations, Seed: 1 + *rareSeed, Method: method, RareErrors: true,
		Replicas: 4, BurnIn: 10, Sweeps: 50,
	}
}

// effort is the factor on the realizations of a test.
func effort() int {
	if *rareSeed > 0 {
		return 10
	}
	return 1
}

// standardErrorsApart compares two independent means.
func standardErrorsApart(a, b diagnose.Moments) float64 {
	return math.Abs(a.Mean()-b.Mean()) / math.Hypot(a.Err(), b.Err())
}

// momentsOf raises each value to a power first. For weighted errors, any power but 1 makes the weights wrong.
func momentsOf(values []float64, power float64) (m diagnose.Moments) {
	for _, value := range values {
		m.Add(math.Pow(value, power))
	}
	return m
}

func agreesWithCounting(t *testing.T, name string, weighted, counted []float64) {
	t.Helper()
	right, wrong, want := momentsOf(weighted, 1), momentsOf(weighted, 0.6), momentsOf(counted, 1)
	t.Logf("%s: weighted %.3g ± %.1g, counted %.3g ± %.1g", name, right.Mean(), right.Err(), want.Mean(), want.Err())
	if apart := standardErrorsApart(right, want); apart > 3.5 {
		t.Errorf("%s: the weighted and the counted error rates are %.1f standard errors apart", name, apart)
	}
	if standardErrorsApart(wrong, want) <= 3.5 {
		t.Errorf("%s: wrong weights pass too", name)
	}
}

func TestWeightedErrorsHaveNoBias(t *testing.T) {
	mismatched := func(p *model.Params) { p.NoiseRatio, p.Coupling = 0.8, 1.1 }
	informed := func(p *model.Params) { p.Informed = true }
	lattice := func(p *model.Params) { p.Prior, p.TrueCoupling, p.Coupling = model.Lattice, 0.5, 0.5 }
	for name, study := range map[string]Study{
		"blind":           rareStudy(MethodAMP, 800, lowLoad(nil)),
		"informed":        rareStudy(MethodAMP, 800, lowLoad(informed)),
		"mismatched":      rareStudy(MethodAMP, 800, lowLoad(mismatched)),
		"lattice":         rareStudy(MethodAMP, 800, lowLoad(lattice)),
		"matched filter":  rareStudy(MethodMatchedFilter, 800, lowLoad(nil)),
		"LMMSE":           rareStudy(MethodLMMSE, 800, lowLoad(mismatched)),
		"informed LMMSE":  rareStudy(MethodLMMSE, 800, lowLoad(informed)),
		"lattice, linear": rareStudy(MethodLMMSE, 800, lowLoad(lattice)),
	} {
		study.Realizations *= effort()
		plain := changed(study, func(s *Study) { s.RareErrors, s.Seed = false, s.Seed+1 })
		agreesWithCounting(t, name, column(t, mustRun(t, study, Options{}), MessageBER), column(t, mustRun(t, plain, Options{}), MessageBER))
	}
}

func TestWeightedChainsMatchEnumeration(t *testing.T) {
	study := rareStudy(MethodMCMC, 1000*effort(), lowLoad(func(p *model.Params) { p.N = 24 }))
	exactly := enumerated(t, changed(study, func(s *Study) { s.Seed, s.Realizations = s.Seed+1, 2*s.Realizations }))
	agreesWithCounting(t, "MCMC", column(t, mustRun(t, study, Options{}), MessageBER), exactly[1])
}

// A lone bit in a known image is wrong with the chance H(√N/σ₀), under the best decoder, which is linear there.
func TestWeightedErrorsFollowTheoryFarIntoTheTail(t *testing.T) {
	lone := lowLoad(func(p *model.Params) { p.N, p.Load, p.EbN0, p.Informed = 16, 1.0/16, 5, true })
	want := math.Erfc(4/lone.NoiseStd()/math.Sqrt2) / 2 // 4e-24
	for _, method := range []Method{MethodMCMC, MethodMatchedFilter} {
		row := mustRun(t, rareStudy(method, 2400, lone), Options{}).Rows[0]
		got := row.Estimates[MessageBER]
		if math.Abs(got.Mean-want) > 3.5*got.Err || got.Err > want/8 || row.Verdict != VerdictOK || row.MessageBERUpper < got.Mean {
			t.Errorf("%s: %+v, under %.3g and %s; want %.3g", method, got, row.MessageBERUpper, row.Verdict, want)
		}
	}
}

// Each seed stops by the target error, which is how the intervals are mostly made.
func TestWeightedErrorBarsCover(t *testing.T) {
	if *rareSeed == 0 {
		t.Skip("it takes minutes; run make calibrate-rare")
	}
	const seeds, target = 200, 0.12
	at := func(n int, load, ebn0 float64) model.Params {
		return lowLoad(func(p *model.Params) { p.N, p.Load, p.EbN0 = n, load, ebn0 })
	}
	counting := func(s *Study) { s.RareErrors = false }
	for name, reference := range map[string]Study{ // each gives the true rate
		"AMP beside counting":   changed(rareStudy(MethodAMP, 400_000, at(256, 0.125, 0)), counting),
		"LMMSE beside counting": changed(rareStudy(MethodLMMSE, 200_000, at(128, 0.125, 0)), counting),
		"AMP in the tail":       rareStudy(MethodAMP, 50_000, at(1024, 0.125, 3)),
		"LMMSE in the tail":     rareStudy(MethodLMMSE, 400_000, at(128, 0.0625, 0)),
	} {
		t.Run(name, func(t *testing.T) {
			known := mustRun(t, reference, Options{}).Rows[0]
			truth := known.Estimates[MessageBER]
			if known.Verdict != VerdictOK || truth.Err > truth.Mean*target/4 {
				t.Fatalf("the true rate is not known well enough: %+v, %s: %s", truth, known.Verdict, known.Advice)
			}
			study := changed(reference, func(s *Study) { s.RareErrors, s.TargetError = true, target })
			covered, bounded := 0, 0
			for range seeds {
				study.Seed++
				row := mustRun(t, study, Options{}).Rows[0]
				got := row.Estimates[MessageBER]
				covered += count(math.Abs(got.Mean-truth.Mean) <= 1.96*got.Err)
				bounded += count(truth.Mean <= row.MessageBERUpper)
			}
			t.Logf("at %.3g ± %.1g: of %d seeds, the interval covers in %d and the bound holds in %d",
				truth.Mean, truth.Err, seeds, covered, bounded)
			if min(covered, bounded) < 0.9*seeds {
				t.Error("that is too few")
			}
		})
	}
}

func TestWeightedRowsHoldNothingBiased(t *testing.T) {
	study := rareStudy(MethodMCMC, 100_000, lowLoad(func(p *model.Params) { p.EbN0, p.Informed = 1, true }))
	study.TargetError, study.BurnIn, study.Sweeps = 0.2, 0, LeanSweeps
	row := mustRun(t, study, Options{}).Rows[0]
	for q := range row.Estimates {
		if q != MessageBER && q != BurnInUsed && q != SweepsUsed && q != Capped {
			t.Errorf("the row has %s", q)
		}
	}
	// Counting would have seen no error yet, and 20% alone would have been met by 25 equal errors.
	got := row.Estimates[MessageBER]
	if !row.ReachedTarget || row.Verdict != VerdictOK || got.Mean*8*float64(got.Count) > 1 || got.Err > got.Mean/10 || got.Err < got.Mean/13 {
		t.Errorf("%+v, %s: %s", got, row.Verdict, row.Advice)
	}
	if row.BitErrors != 0 || row.ImageBERUpper != 0 || len(row.Overlaps) > 0 {
		t.Errorf("the row has counts or overlaps: %+v", row)
	}
}

func TestWeightedVerdictsNamePlainCounting(t *testing.T) {
	loaded := func(n int, ebn0 float64) model.Params {
		return lowLoad(func(p *model.Params) { p.N, p.Load, p.EbN0 = n, 1, ebn0 })
	}
	for advice, study := range map[string]Study{
		"spinmark resume DIR --realizations":     rareStudy(MethodAMP, 60, lowLoad(func(p *model.Params) { p.N, p.EbN0 = 512, 2 })),
		"similar rows that trap AMP":             rareStudy(MethodAMP, 400, lowLoad(func(p *model.Params) { p.EbN0 = 2 })),
		"would see":                              rareStudy(MethodAMP, 60, loaded(64, -3)),
		"failed whole, which the weights mostly": rareStudy(MethodAMP, 400, loaded(128, 9)),
		"fail whole add about":                   rareStudy(MethodAMP, 100, loaded(256, 14)),
	} {
		row := mustRun(t, study, Options{}).Rows[0]
		if row.Verdict != VerdictFew || !strings.Contains(row.Advice, advice) || !strings.Contains(row.Advice, "plain counting") {
			t.Errorf("%s: %s; want %q", row.Verdict, row.Advice, advice)
		}
		if row.MessageBERUpper != 0 {
			t.Errorf("weights that are not trusted give the bound %v", row.MessageBERUpper)
		}
	}
}

// Each of these samples lies far below the true rate, which rare codes or rare instances carry.
func TestWeightedErrorsThatMissTheMeanAreNotOK(t *testing.T) {
	informed := func(n int, load, ebn0 float64) model.Params {
		return lowLoad(func(p *model.Params) { p.N, p.Load, p.EbN0, p.Informed = n, load, ebn0, true })
	}
	crowded := lowLoad(func(p *model.Params) { p.N, p.Load, p.EbN0 = 1024, 1, 22 })
	for advice, study := range map[string]Study{
		"two similar rows add 8e-06": rareStudy(MethodMCMC, 1200, informed(16, 0.125, 6)),
		"two similar rows add 3e-10": rareStudy(MethodAMP, 400, informed(32, 0.125, 40)),
		"a few draws carry the mean": rareStudy(MethodMatchedFilter, 4000, informed(256, 1.0/64, 3)),
		"fail whole add about":       rareStudy(MethodAMP, 16, crowded),
	} {
		row := mustRun(t, study, Options{}).Rows[0]
		if row.Verdict != VerdictFew || !strings.Contains(row.Advice, advice) || row.MessageBERUpper != 0 {
			t.Errorf("%s: %s, with the bound %v; want %q", row.Verdict, row.Advice, row.MessageBERUpper, advice)
		}
	}
}

func TestWeightedChainsNeedEnoughDraws(t *testing.T) {
	study := rareStudy(MethodMCMC, 400, lowLoad(func(p *model.Params) { p.NoiseRatio = 2 }))
	study.Replicas, study.BurnIn, study.Sweeps = 2, 40, 16
	if row := mustRun(t, study, Options{}).Rows[0]; row.Verdict != VerdictShort || !strings.Contains(row.Advice, "too few samples raise ber_message") {
		t.Errorf("%s: %s", row.Verdict, row.Advice)
	}
}

func TestRareErrorsRefuseWhatTheyWouldBias(t *testing.T) {
	for _, change := range []func(*Study){
		func(s *Study) { s.Traces = true },
		func(s *Study) { s.Dynamics = true },
		func(s *Study) { s.Method, s.Stability = MethodAMP, true },
		func(s *Study) { s.Method = MethodAnneal },
	} {
		err := changed(rareStudy(MethodMCMC, 4, lowLoad(nil)), change).Validate()
		if err == nil || !strings.HasPrefix(err.Error(), "--rare-errors ") {
			t.Errorf("got %v", err)
		}
	}
}
