package infer

import (
	"math"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

func TestQuantitiesAreAbsentWhenUnmeasured(t *testing.T) {
	for name, c := range map[string]struct {
		settings        core.Settings
		blindfold       bool
		present, absent []core.Quantity
	}{
		"one replica": {
			core.Settings{Replicas: 1, Sweeps: 20}, false,
			[]core.Quantity{core.M, core.BERImage, core.RHat, core.BitTau, core.BERDrift}, []core.Quantity{core.Q, core.ImageQ, core.NishimoriGap, core.Susceptibility, core.MGap, core.SwapRate},
		},
		"three replicas": {core.Settings{Init: core.InitPlanted, Replicas: 3, Sweeps: 20}, false, []core.Quantity{core.Q}, []core.Quantity{core.Susceptibility, core.AMPConverged}},
		"no truth": {
			core.Settings{Replicas: 4, Sweeps: 20}, true,
			[]core.Quantity{core.Q, core.Magnetisation, core.RHat, core.ESS, core.Tau, core.BitTau, core.Susceptibility}, []core.Quantity{core.M, core.ImageM, core.BERMessage, core.BERImage, core.BERDrift, core.NishimoriGap},
		},
		"amp": {core.Settings{Method: "amp"}, false, []core.Quantity{core.M, core.Q, core.ImageQ, core.BERImage, core.AMPConverged}, []core.Quantity{core.RHat, core.FlipRate, core.BERDrift, core.Residual}},
	} {
		j := draw(t, point(50, 0), 0)
		if c.blindfold {
			j.Message, j.Image, c.settings.SkipComparison = nil, nil, true
		}
		result := finish(t, newCPU(t), c.settings, j).Results()[0]
		for _, q := range slices.Concat(c.present, c.absent) {
			if _, ok := result.Values[q]; ok != slices.Contains(c.present, q) {
				t.Errorf("%s: %v is present: %v", name, q, ok)
			}
		}
	}
}

func replicaSymmetric(t *testing.T, p model.Params) theory.Solution {
	t.Helper()
	all, err := theory.Solve(theory.Params{Load: p.Load, EbN0: p.EbN0, TrueCoupling: p.TrueCoupling, Coupling: p.Coupling, NoiseRatio: p.NoiseRatio})
	check(t, err)
	return all.Dominant()
}

// Finite size and run length each shift these estimates by less than a standard error.
func TestEstimatesMatchTheory(t *testing.T) {
	mismatched := point(512, 1)
	mismatched.Coupling = 3
	for _, c := range []struct {
		params   model.Params
		settings core.Settings
	}{
		{point(512, 0), core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 400}},
		{mismatched, core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 600}},
		{point(512, 7), core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 200}},
		{point(512, 2), core.Settings{Method: "amp"}},
	} {
		rs, summary := replicaSymmetric(t, c.params), summarise(c.params, c.settings, simulate(t, c.params, c.settings, 60))
		want := map[core.Quantity]float64{
			core.M: rs.Overlap, core.Q: rs.SelfOverlap, core.ImageM: rs.ImageOverlap, core.ImageQ: rs.ImageSelfOverlap,
			core.Magnetisation: rs.Magnetization, core.BERMessage: rs.MessageBER, core.BERImage: rs.ImageBER,
		}
		if core.PointOf(c.params, c.settings).Matched() {
			want[core.NishimoriGap], want[core.ImageNishimoriGap] = 0, 0
		}
		if c.settings.Method != "amp" {
			want[core.Susceptibility], _ = rs.Susceptibility()
		}
		for q, value := range want {
			got := summary.Stat(q)
			t.Logf("%v dB: %v = %.4f ± %.4f, RS %.4f", c.params.EbN0, q, got.Mean, got.Err, value)
			if math.Abs(got.Mean-value) > 4*got.Err {
				t.Errorf("%v dB: %v disagrees with theory", c.params.EbN0, q)
			}
		}
		if summary.Verdict != core.OK {
			t.Errorf("%v dB: %s: %s", c.params.EbN0, summary.Verdict, summary.words())
		}
	}
}

// At high noise sweeps are nearly independent; nearer the transition both estimators must see the
// same slowing down, although one uses thinned traces and the other sums.
func TestAutocorrelationTimesGrow(t *testing.T) {
	s := core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 128}
	free, slow := point(256, -30), point(256, 1)
	fast, slowed := summarise(free, s, simulate(t, free, s, 20)), summarise(slow, s, simulate(t, slow, s, 20))
	if got := fast.Stat(core.BitTau); math.Abs(got.Mean-1) > 0.01+tolerance*got.Err {
		t.Errorf("independent draws give bit_tau = %v ± %v", got.Mean, got.Err)
	}
	for _, q := range []core.Quantity{core.Tau, core.BitTau} {
		if slowed.Stat(q).Mean < 3*fast.Stat(core.BitTau).Mean {
			t.Errorf("%v is only %v at 1 dB", q, slowed.Stat(q).Mean)
		}
	}
}

func TestTauDoesNotFollowTheLengthOfTheRun(t *testing.T) {
	p := point(128, 0)
	var taus []Stat
	for _, sweeps := range []int{128, 2000, 20_000} {
		s := core.Settings{Replicas: 4, BurnIn: 100, Sweeps: sweeps}
		taus = append(taus, summarise(p, s, simulate(t, p, s, 16)).Stat(core.Tau))
	}
	for _, tau := range taus[1:] {
		if math.Abs(tau.Mean-taus[0].Mean) > 4*math.Hypot(tau.Err, taus[0].Err) {
			t.Errorf("tau is %+v from every sweep, and %+v in a longer run", taus[0], tau)
		}
	}
}

// The comparison is paired. A plain error rate is well above that of a long run, and the limit is not.
func TestLimitRemovesTheNoiseOfSampling(t *testing.T) {
	p := point(256, 2)
	long := simulate(t, p, core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 1500, Update: core.UpdateMetropolis}, 120)
	var plain, limit, excess diagnose.Moments
	for i, r := range simulate(t, p, core.Settings{Replicas: 4, BurnIn: 100, Sweeps: 30}, len(long)) {
		right := long[i].Values[core.BERMessageLimit]
		plain.Add(r.Values[core.BERMessage] - right)
		limit.Add(r.Values[core.BERMessageLimit] - right)
		excess.Add(r.Values[core.BERMessage] - r.Values[core.BERMessageExcess] - right)
	}
	if plain.Mean() < 4*plain.Err() || math.Abs(limit.Mean()) > 3*limit.Err() || math.Abs(excess.Mean()) > 3*excess.Err() {
		t.Errorf("above a long run: plain %+v, limit %+v, less the excess %+v", plain, limit, excess)
	}
}

func TestPairingHasTheValuesOfMessagePassing(t *testing.T) {
	p := point(200, 3)
	alone, paired := simulate(t, p, core.Settings{Method: "amp"}, 1)[0].Values, simulate(t, p, core.Settings{Replicas: 2, Sweeps: 50}, 1)[0].Values
	if paired[core.MAMP] != alone[core.M] || paired[core.BERMessageAMP] != alone[core.BERMessage] ||
		paired[core.MMinusAMP] != paired[core.M]-alone[core.M] || paired[core.BERMessageMinusAMP] != paired[core.BERMessage]-alone[core.BERMessage] {
		t.Errorf("paired %v, alone %v", paired, alone)
	}
}

// In equilibrium a replica's distant past is one more replica. Over a single sweep it is much nearer.
func TestPastOverlap(t *testing.T) {
	p := point(256, 0)
	for sweeps, forgets := range map[int]bool{2: false, 400: true} {
		s := core.Settings{Replicas: 4, BurnIn: 100, Sweeps: sweeps}
		summary := summarise(p, s, simulate(t, p, s, 20))
		past, q := summary.Stat(core.QPast), summary.Stat(core.Q)
		if (math.Abs(past.Mean-q.Mean) < 4*past.Err) != forgets {
			t.Errorf("%d sweeps: q_past is %+v and q %+v", sweeps, past, q)
		}
	}
}

// Every covariate must have the expectation that is assumed of it, or the adjusted means are biased.
func TestDisorderHasItsExpectation(t *testing.T) {
	p := point(30, 0)
	var moments [len(core.Disorder{})]diagnose.Moments
	for realization := range 4000 {
		for i, value := range draw(t, p, realization).Truth.Disorder {
			moments[i].Add(float64(value))
		}
	}
	want := core.Disorder{float32(core.MeanMagnetisation(p.N, p.TrueCoupling))}
	for i, m := range moments {
		if math.Abs(m.Mean()-float64(want[i])) > 4*m.Err() {
			t.Errorf("covariate %d is %v ± %v, want %v", i, m.Mean(), m.Err(), want[i])
		}
	}
}

// Many small studies are compared with the mean of them all. Intervals of two errors should cover it
// 95 times in 100, and so should the upper bounds, also where most studies see no error at all.
func TestErrorBarsAndBoundsCover(t *testing.T) {
	const studies, size = 150, 32
	s := core.Settings{Method: "amp", AMPIterations: 20}
	least := 0.95 - 3*math.Sqrt(0.95*0.05/studies)
	for _, ebn0 := range []float64{1, 6, 13} {
		p := point(64, ebn0)
		p.Load = 0.5
		results := simulate(t, p, s, studies*size)
		all := summarise(p, s, results)
		var covered, plain [len(Adjustable)]float64
		var bounded, gain float64
		for study := range slices.Chunk(results, size) {
			one := summarise(p, s, study)
			for i, q := range Adjustable {
				covered[i] += core.Indicator(math.Abs(one.Stat(Adjusted(q)).Mean-all.Stat(q).Mean) < 2*one.Stat(Adjusted(q)).Err) / studies
				plain[i] += core.Indicator(math.Abs(one.Stat(q).Mean-all.Stat(q).Mean) < 2*one.Stat(q).Err) / studies
			}
			bounded += core.Indicator(one.Bounds[0] >= all.Stat(core.BERMessage).Mean) / studies
			gain += one.Stat(core.ImageM).Err / max(one.Stat(Adjusted(core.ImageM)).Err, 1e-300) / studies
		}
		t.Logf("%v dB: the adjusted error bars cover %.2f, the plain ones %.2f, and the bound %.2f", ebn0, covered, plain, bounded)
		for i, share := range plain { // where rare instances decide a mean, no error bar covers it
			if covered[i] < share-(0.95-least) {
				t.Errorf("%v dB: adjusting %v costs coverage", ebn0, Adjustable[i])
			}
		}
		if bounded < least || ebn0 == 1 && (slices.Min(covered[:]) < least || gain < 1.2) {
			t.Errorf("%v dB: too few are covered, or the error of R falls only by %.2f", ebn0, gain)
		}
	}
}

func TestMeasuredIndexFollowsTheory(t *testing.T) {
	for _, c := range []struct{ ebn0, coupling, ratio float64 }{{2, 1.5, 1}, {4, 3, 1}, {2, 1.5, 0.8}} {
		p := point(2048, c.ebn0)
		p.Coupling, p.NoiseRatio = c.coupling, c.ratio
		s := core.Settings{Method: "amp", Stability: true}
		got, want := summarise(p, s, simulate(t, p, s, 16)).Stat(core.ATIndexMeasured), replicaSymmetric(t, p).ATIndex
		// Instances scatter by about 1/√K. A measurement that follows a stray eigenvalue scatters far more.
		if math.Abs(got.Mean-want) > 4*got.Err || got.SD > 2*want/math.Sqrt(float64(p.K())) {
			t.Errorf("%+v: the index is %v ± %v, want %v", c, got.Mean, got.Err, want)
		}
	}
}
