package infer

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/model"
)

func expect(t *testing.T, s *Summary, verdict core.Verdict, advice string) {
	t.Helper()
	if s.Verdict != verdict || strings.Contains(s.words(), "%!") || !strings.Contains(s.words(), advice) {
		t.Errorf("got %s (%s), want %s (%s)", s.Verdict, s.words(), verdict, advice)
	}
}

func TestVerdictsOfRuns(t *testing.T) {
	mismatched, coexisting := point(512, 14), point(512, 10)
	mismatched.Coupling, coexisting.Load = 3, 1.6
	for name, c := range map[string]struct {
		params   model.Params
		settings core.Settings
		verdict  core.Verdict
		advice   string
	}{
		"healthy":            {point(512, 0), core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 300}, core.OK, ""},
		"nearly frozen":      {point(512, 8), core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 200}, core.OK, ""},
		"frozen":             {point(512, 12), core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 200}, core.OK, ""},
		"frozen, alone":      {point(512, 14), core.Settings{Replicas: 1, BurnIn: 100, Sweeps: 200}, core.OK, "frozen"},
		"frozen, mismatched": {mismatched, core.Settings{Init: core.InitPlanted, Replicas: 4, Sweeps: 100}, core.OK, "frozen"},
		"random":             {point(512, 10), core.Settings{Init: core.InitRandom, Replicas: 4, BurnIn: 100, Sweeps: 200}, core.Stuck, "--init amp"},
		"random, alone":      {point(512, 10), core.Settings{Init: core.InitRandom, Replicas: 1, BurnIn: 100, Sweeps: 200}, core.Stuck, "trapped"},
		"random, mismatched": {mismatched, core.Settings{Init: core.InitRandom, Replicas: 2, BurnIn: 100, Sweeps: 200}, core.Stuck, "trapped"},
		"50 sweeps":          {point(512, 5), core.Settings{Replicas: 4, BurnIn: 200, Sweeps: 50}, core.Short, "--sweeps"},
		"50 sweeps, alone":   {point(512, 5), core.Settings{Replicas: 1, BurnIn: 200, Sweeps: 50}, core.Short, "--sweeps"},
		"50 sweeps, planted": {point(512, 5), core.Settings{Init: core.InitPlanted, Replicas: 4, Sweeps: 50}, core.Short, "--sweeps"},
		"1 sweep":            {point(512, 0), core.Settings{Replicas: 1, Sweeps: 1}, core.Short, "too few"},
		"two phases":         {coexisting, core.Settings{Init: core.InitBoth, Replicas: 1, BurnIn: 50, Sweeps: 50}, core.Stuck, "trapped"},
		"amp":                {point(512, 0), core.Settings{Method: "amp"}, core.OK, ""},
		"amp, capped":        {point(512, 5), core.Settings{Method: "amp", AMPIterations: 5}, core.Unconverged, "10 of 10"},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, summarise(c.params, c.settings, simulate(t, c.params, c.settings, 10)), c.verdict, c.advice)
		})
	}
}

func TestShareOfUnsettledRealizations(t *testing.T) {
	p, s := point(512, 0), core.Settings{Method: "amp"}
	settled := simulate(t, p, s, 60)
	for _, c := range []struct {
		unsettled, of int
		verdict       core.Verdict
	}{{1, 1, core.Unconverged}, {1, 8, core.OK}, {2, 8, core.Unconverged}, {3, 60, core.OK}, {4, 60, core.Unconverged}} {
		results := cloned(settled[:c.of])
		for _, r := range results[:c.unsettled] {
			r.Values[core.AMPConverged] = 0
		}
		expect(t, summarise(p, s, results), c.verdict, fmt.Sprintf("in %d of %d", c.unsettled, c.of))
	}
}

// The results of the first release have no comparison of the starts, and get the checks that are left.
func TestVerdictsWithoutTheComparison(t *testing.T) {
	mismatched, coexisting := point(512, 14), point(512, 10)
	mismatched.Coupling, coexisting.Load = 3, 1.6
	for name, c := range map[string]struct {
		params   model.Params
		settings core.Settings
		verdict  core.Verdict
		advice   string
	}{
		"healthy":            {point(512, 0), core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 300}, core.OK, ""},
		"frozen, untestable": {mismatched, core.Settings{Init: core.InitPlanted, Replicas: 4, Sweeps: 100}, core.Unchecked, "--init both"},
		"random, alone":      {point(512, 10), core.Settings{Init: core.InitRandom, Replicas: 1, BurnIn: 100, Sweeps: 200}, core.Stuck, "residual"},
		"random, mismatched": {mismatched, core.Settings{Init: core.InitRandom, Replicas: 2, BurnIn: 100, Sweeps: 200}, core.Stuck, "different states"},
		"50 sweeps":          {point(512, 5), core.Settings{Replicas: 4, BurnIn: 200, Sweeps: 50}, core.Short, "--sweeps"},
		"two phases":         {coexisting, core.Settings{Init: core.InitBoth, Replicas: 1, BurnIn: 50, Sweeps: 50}, core.Stuck, "planted and blind"},
	} {
		t.Run(name, func(t *testing.T) {
			c.settings.SkipComparison = true
			expect(t, summarise(c.params, c.settings, simulate(t, c.params, c.settings, 10)), c.verdict, c.advice)
		})
	}
}

// Each of these agrees with itself, and only the truth shows it to be wrong.
func TestWrongAnswersAreNotOK(t *testing.T) {
	quiet, overloaded := point(256, 30), point(144, 12)
	quiet.Coupling, overloaded.Load = 3, 2.5
	lattice := model.Params{N: 144, Load: 1.3, EbN0: 25, TrueCoupling: 0.4, Coupling: 0.8, NoiseRatio: 2, Prior: model.Lattice}
	for name, c := range map[string]struct {
		params   model.Params
		init     core.Init
		replicas int
		verdict  core.Verdict
	}{
		"a few trapped instances":       {quiet, core.InitAMP, 4, core.Stuck},
		"a lone random replica":         {quiet, core.InitRandom, 1, core.Stuck},
		"on a mismatched lattice":       {lattice, core.InitAMP, 2, core.Stuck},
		"planted, above capacity":       {overloaded, core.InitPlanted, 2, core.Stuck},
		"planted, and right":            {quiet, core.InitPlanted, 2, core.OK},
		"planted and right, on lattice": {lattice, core.InitPlanted, 2, core.OK},
	} {
		t.Run(name, func(t *testing.T) {
			s := core.Settings{Init: c.init, Replicas: c.replicas, BurnIn: 100, Sweeps: 200}
			expect(t, summarise(c.params, s, simulate(t, c.params, s, 64)), c.verdict, "")
		})
	}
}

// Where the starts are compared, one realization fails a point exactly if it moves the mean.
func TestBiasIsJudgedByItsEffectOnTheMean(t *testing.T) {
	p, s := point(256, 0), core.Settings{Replicas: 4, BurnIn: 50, Sweeps: 300}
	healthy := simulate(t, p, s, 40)
	for _, c := range []struct {
		q, of  core.Quantity
		advice string
	}{
		{core.StartGap, core.M, "differ in m"}, {core.ImageStartGap, core.ImageM, "differ in image_m"},
		{core.BERMessageExcess, core.BERMessage, "raise ber_message"}, {core.BERImageExcess, core.BERImage, "raise ber_image"},
	} {
		results, one := cloned(healthy), 40*summarise(p, s, healthy).Stat(c.of).Err
		results[0].Values[c.q] += 0.3 * one
		expect(t, summarise(p, s, results), core.OK, "")
		results[0].Values[c.q] += 2 * one
		expect(t, summarise(p, s, results), core.Short, c.advice)
		expect(t, summarise(p, s, results), core.Short, "spinmark resume DIR --burn-in 512 --sweeps lean")
	}
}

func TestVerdictOfOneProblemWithoutItsTruth(t *testing.T) {
	for _, c := range []struct {
		ebn0    float64
		init    core.Init
		verdict core.Verdict
	}{{0, core.InitAMP, core.OK}, {4, core.InitAMP, core.Short}, {8, core.InitAMP, core.OK}, {10, core.InitRandom, core.Stuck}, {12, core.InitAMP, core.OK}} {
		p, s := point(512, c.ebn0), core.Settings{Init: c.init, Replicas: 4, BurnIn: 100, Sweeps: 400, SkipComparison: true}
		j := draw(t, p, 0)
		j.Message, j.Image = nil, nil
		a := NewAccumulator(core.Point{Settings: s, K: p.K(), N: p.N})
		check(t, a.Add(finish(t, newCPU(t), s, j).Results()[0]))
		summary := a.Summary()
		expect(t, &summary, c.verdict, "")
	}
}

func TestHealthyStudiesRaiseNoAlarm(t *testing.T) {
	s := core.Settings{Init: core.InitBoth, Replicas: 1, BurnIn: 100, Sweeps: 400}
	for _, p := range []model.Params{point(1, -5), point(16, -2), point(64, 0), point(128, 9)} {
		p.Load = max(0.5, 1/float64(p.N))
		results := simulate(t, p, s, 240)
		for _, size := range []int{3, 8, 30, 240} {
			for study := range slices.Chunk(results, size) {
				expect(t, summarise(p, s, study), core.OK, "")
			}
		}
	}
}

// Each check must be able to fail alone, and none for the sake of one realization.
func TestEachCheck(t *testing.T) {
	s := core.Settings{Init: core.InitBoth, Replicas: 2, BurnIn: 50, Sweeps: 300}
	t.Run("as in a study", func(t *testing.T) { testEachCheck(t, s) })
	s.SkipComparison = true
	t.Run("without the comparison", func(t *testing.T) { testEachCheck(t, s) })
}

func testEachCheck(t *testing.T, s core.Settings) {
	p := point(256, 0)
	healthy := simulate(t, p, s, 40)
	for _, c := range []struct {
		q      core.Quantity
		shift  float64
		advice string
	}{
		{core.BitScatter, 0.05, "draws of a message bit"}, {core.PixelScatter, 0.015, "draws of a pixel"}, {core.RHat, 2, "R-hat"},
		{core.Residual, 0.15, "residual"}, {core.NishimoriGap, -0.1, "m - q"}, {core.ImageNishimoriGap, 0.1, "image_m - image_q"},
		{core.BERDrift, 0.05, "message BER"}, {core.ImageBERDrift, -0.05, "image BER"}, {core.MGap, 0.05, "planted and blind"},
	} {
		t.Run(string(c.q), func(t *testing.T) {
			results := cloned(healthy)
			for i := range results {
				if results[i].Values[c.q] += c.shift; i == 0 {
					expect(t, summarise(p, s, results), core.OK, "")
				}
			}
			expect(t, summarise(p, s, results), core.Short, c.advice)
		})
	}
	expect(t, summarise(p, s, nil), core.Unchecked, "")
}
