package mcmc

import (
	"slices"
	"strings"
	"testing"

	"github.com/spinmark/spinmark/model"
)

func expect(t *testing.T, s *Summary, verdict Verdict, advice string) {
	t.Helper()
	if s.Verdict != verdict || !strings.Contains(s.Advice, advice) {
		t.Errorf("got %s (%s), want %s (%s)", s.Verdict, s.Advice, verdict, advice)
	}
}

func TestVerdictsOfRuns(t *testing.T) {
	mismatched, coexisting := point(512, 14), point(512, 10)
	mismatched.Coupling, coexisting.Load = 3, 1.6
	for name, c := range map[string]struct {
		params   model.Params
		settings Settings
		verdict  Verdict
		advice   string
	}{
		"healthy":            {point(512, 0), Settings{Replicas: 4, BurnIn: 100, Sweeps: 300}, OK, ""},
		"nearly frozen":      {point(512, 8), Settings{Replicas: 4, BurnIn: 100, Sweeps: 200}, OK, ""},
		"frozen":             {point(512, 12), Settings{Replicas: 4, BurnIn: 100, Sweeps: 200}, OK, ""},
		"frozen, alone":      {point(512, 14), Settings{Replicas: 1, BurnIn: 100, Sweeps: 200}, OK, "frozen"},
		"frozen, untestable": {mismatched, Settings{Init: InitPlanted, Replicas: 4, Sweeps: 100}, Unchecked, "--init both"},
		"random":             {point(512, 10), Settings{Init: InitRandom, Replicas: 4, BurnIn: 100, Sweeps: 200}, Stuck, "--init amp"},
		"random, alone":      {point(512, 10), Settings{Init: InitRandom, Replicas: 1, BurnIn: 100, Sweeps: 200}, Stuck, "residual"},
		"random, mismatched": {mismatched, Settings{Init: InitRandom, Replicas: 2, BurnIn: 100, Sweeps: 200}, Stuck, "different states"},
		"50 sweeps":          {point(512, 5), Settings{Replicas: 4, BurnIn: 200, Sweeps: 50}, Short, "--sweeps"},
		"50 sweeps, alone":   {point(512, 5), Settings{Replicas: 1, BurnIn: 200, Sweeps: 50}, Short, "--sweeps"},
		"50 sweeps, planted": {point(512, 5), Settings{Init: InitPlanted, Replicas: 4, Sweeps: 50}, Short, "--sweeps"},
		"1 sweep":            {point(512, 0), Settings{Replicas: 1, Sweeps: 1}, Short, "too few"},
		"two phases":         {coexisting, Settings{Init: InitBoth, Replicas: 1, BurnIn: 50, Sweeps: 50}, Stuck, "planted and blind"},
		"amp":                {point(512, 0), Settings{Method: MethodAMP}, OK, ""},
		"amp, capped":        {point(512, 5), Settings{Method: MethodAMP, AMPIterations: 5}, Unconverged, "10 of 10"},
	} {
		t.Run(name, func(t *testing.T) {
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
		init     Init
		replicas int
		verdict  Verdict
	}{
		"a few trapped instances":       {quiet, InitAMP, 4, Stuck},
		"a lone random replica":         {quiet, InitRandom, 1, Stuck},
		"on a mismatched lattice":       {lattice, InitAMP, 2, Stuck},
		"planted, above capacity":       {overloaded, InitPlanted, 2, Stuck},
		"planted, and right":            {quiet, InitPlanted, 2, OK},
		"planted and right, on lattice": {lattice, InitPlanted, 2, OK},
	} {
		t.Run(name, func(t *testing.T) {
			s := Settings{Init: c.init, Replicas: c.replicas, BurnIn: 100, Sweeps: 200, Compare: true}
			expect(t, summarise(c.params, s, simulate(t, c.params, s, 64)), c.verdict, "")
		})
	}
}

// Where the starts are compared, one realization fails a point exactly if it moves the mean.
func TestBiasIsJudgedByItsEffectOnTheMean(t *testing.T) {
	p, s := point(256, 0), Settings{Replicas: 4, BurnIn: 50, Sweeps: 300, Compare: true}
	healthy := simulate(t, p, s, 40)
	for _, c := range []struct {
		q, of  Quantity
		advice string
	}{
		{StartGap, M, "differ in m"}, {ImageStartGap, ImageM, "differ in image_m"},
		{BERMessageExcess, BERMessage, "raise ber_message"}, {BERImageExcess, BERImage, "raise ber_image"},
	} {
		results, one := slices.Clone(healthy), 40*summarise(p, s, healthy).Stat(c.of).Err
		results[0].values[c.q] += 0.3 * one
		expect(t, summarise(p, s, results), OK, "")
		results[0].values[c.q] += 2 * one
		expect(t, summarise(p, s, results), Short, c.advice)
		expect(t, summarise(p, s, results), Short, ResumeCommand+" --sweeps auto")
	}
}

func TestVerdictOfOneProblemWithoutItsTruth(t *testing.T) {
	for _, c := range []struct {
		ebn0    float64
		init    Init
		verdict Verdict
	}{{0, InitAMP, OK}, {4, InitAMP, Short}, {8, InitAMP, OK}, {10, InitRandom, Stuck}, {12, InitAMP, OK}} {
		p, s := point(512, c.ebn0), Settings{Init: c.init, Replicas: 4, BurnIn: 100, Sweeps: 400}
		j := draw(t, p, 0)
		j.Message, j.Image = nil, nil
		a := NewAccumulator(Point{Settings: s, K: p.K(), N: p.N})
		a.Add(&finish(t, newCPU(t), s, j).Results()[0])
		summary := a.Summary()
		expect(t, &summary, c.verdict, "")
	}
}

func TestHealthyStudiesRaiseNoAlarm(t *testing.T) {
	s := Settings{Init: InitBoth, Replicas: 1, BurnIn: 100, Sweeps: 400}
	for _, p := range []model.Params{point(1, -5), point(16, -2), point(64, 0), point(128, 9)} {
		p.Load = max(0.5, 1/float64(p.N))
		results := simulate(t, p, s, 240)
		for _, size := range []int{3, 8, 30, 240} {
			for study := range slices.Chunk(results, size) {
				expect(t, summarise(p, s, study), OK, "")
			}
		}
	}
}

// Each check must be able to fail alone, and none for the sake of one realization.
func TestEachCheck(t *testing.T) {
	p, s := point(256, 0), Settings{Init: InitBoth, Replicas: 2, BurnIn: 50, Sweeps: 300}
	healthy := simulate(t, p, s, 40)
	for _, c := range []struct {
		q      Quantity
		shift  float64
		advice string
	}{
		{BitScatter, 0.05, "draws of a message bit"}, {PixelScatter, 0.015, "draws of a pixel"}, {RHat, 2, "R-hat"},
		{Residual, 0.15, "residual"}, {NishimoriGap, -0.1, "m - q"}, {ImageNishimoriGap, 0.1, "image_m - image_q"},
		{BERDrift, 0.05, "message BER"}, {ImageBERDrift, -0.05, "image BER"}, {MGap, 0.05, "planted and blind"},
	} {
		t.Run(c.q.String(), func(t *testing.T) {
			results := slices.Clone(healthy)
			for i := range results {
				if results[i].values[c.q] += c.shift; i == 0 {
					expect(t, summarise(p, s, results), OK, "")
				}
			}
			expect(t, summarise(p, s, results), Short, c.advice)
		})
	}
	expect(t, summarise(p, s, nil), Unchecked, "")
}
