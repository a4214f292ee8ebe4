package mcmc

import (
	"math"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/theory"
)

func TestEstimatesFromKnownSums(t *testing.T) {
	s := Settings{Init: InitRandom, Replicas: 2, Sweeps: 4}
	task := task{plan: newSchedule(s, 7), shape: backend.Shape{K: 4, N: 3}}
	task.stage = &task.plan.stages[0]
	task.Message, task.Image = []int8{1, 1, -1, 1}, []int8{-1, -1, 1}
	task.tally = tally{
		sums: []backend.Sums{
			{Message: []int32{4, 2, 2, 4}, Image: []int32{-4, -2, -4}},
			{Message: []int32{4, -2, 0, 2}, Image: []int32{-4, -4, 2}},
		},
		flips: backend.Flips{Message: 8, Image: 3}, halfErrors: [2]int64{4, 2},
	}
	var got Result
	task.estimate(&got, new(diagnose.Workspace))
	for q, want := range map[Quantity]float64{
		M: 12.0 / 32, Q: 20.0 / 64, BERMessage: 1.5 / 4, // one bit is wrong, and one is a tie
		ImageM: 12.0 / 24, ImageQ: 16.0 / 48, BERImage: 1.0 / 3, Magnetisation: 16.0 / 24,
		NishimoriGap: 1.0 / 16, BERDrift: 0.5 / 4, ImageBERDrift: 0, FlipRate: 8.0 / 32, ImageFlipRate: 3.0 / 24,
		BitVariance: 44.0 / 64, BitScatter: 3.0 / 32, BitTau: 12.0 / 11,
		// Alone, the replicas get 1 and 1½ bits wrong, and their sums have sizes of 12 and 8 against 16 together.
		BERMessageLimit: (2*1.5 - 1.25) / 4, BERMessageExcess: (12.0 + 8 - 16) / (2 * 4 * 8),
	} {
		if value, ok := got.Get(q); !ok || math.Abs(value-want) > 1e-15 {
			t.Errorf("%v = %v (%v), want %v", q, value, ok, want)
		}
	}
}

func TestQuantitiesAreAbsentWhenUnmeasured(t *testing.T) {
	for name, c := range map[string]struct {
		settings        Settings
		blindfold       bool
		present, absent []Quantity
	}{
		"one replica": {
			Settings{Replicas: 1, Sweeps: 20}, false,
			[]Quantity{M, BERImage, RHat, BitTau, BERDrift}, []Quantity{Q, ImageQ, NishimoriGap, Susceptibility, MGap, SwapRate},
		},
		"three replicas": {Settings{Init: InitPlanted, Replicas: 3, Sweeps: 20}, false, []Quantity{Q}, []Quantity{Susceptibility, AMPConverged}},
		"no truth": {
			Settings{Replicas: 4, Sweeps: 20}, true,
			[]Quantity{Q, Magnetisation, RHat, ESS, Tau, BitTau, Susceptibility}, []Quantity{M, ImageM, BERMessage, BERImage, BERDrift, NishimoriGap},
		},
		"amp": {Settings{Method: MethodAMP}, false, []Quantity{M, Q, ImageQ, BERImage, AMPConverged}, []Quantity{RHat, FlipRate, BERDrift, Residual}},
	} {
		j := draw(t, point(50, 0), 0)
		if c.blindfold {
			j.Message, j.Image = nil, nil
		}
		result := finish(t, newCPU(t), c.settings, j).Results()[0]
		for _, q := range slices.Concat(c.present, c.absent) {
			if _, ok := result.Get(q); ok != slices.Contains(c.present, q) {
				t.Errorf("%s: %v is present: %v", name, q, ok)
			}
		}
	}
}

func TestStartsFollowTheirMeans(t *testing.T) {
	const sites = 40_001
	for _, mean := range []int16{-backend.MarginalUnit, -3000, 0, 1000, backend.MarginalUnit} {
		sum := 0.0
		for _, spin := range drawSpins(rng.Stream{Key: seed}, rng.MessageStart, slices.Repeat([]int16{mean}, sites), sites) {
			sum += float64(spin)
		}
		want := float64(mean) / backend.MarginalUnit
		if math.Abs(sum/sites-want) > tolerance*math.Sqrt((1-want*want)/sites) {
			t.Errorf("mean %v, want %v", sum/sites, want)
		}
	}
}

func TestDistributionHasNoRipple(t *testing.T) {
	for _, sites := range []int{1, 5, 256, 300, 1024, 10_000} {
		var counts [Bins]uint32
		for dot := -sites; dot <= sites; dot += 2 {
			counts[binOf(dot, sites)]++
		}
		total, mean := 0.0, 0.0
		for _, bin := range newHistogram(&counts).Distribution(sites) {
			total, mean = total+bin.Density*bin.Width, mean+bin.Density*bin.Width*bin.Overlap
			if want := float64(sites) / float64(2*(sites+1)); math.Abs(bin.Density-want) > 1e-12 {
				t.Fatalf("%d sites: equal counts give a density of %v at %v, want %v", sites, bin.Density, bin.Overlap, want)
			}
		}
		if math.Abs(total-1) > 1e-12 || math.Abs(mean) > 1e-12 {
			t.Errorf("%d sites: the mass is %v and the mean %v", sites, total, mean)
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
		settings Settings
	}{
		{point(512, 0), Settings{Replicas: 4, BurnIn: 100, Sweeps: 400}},
		{mismatched, Settings{Replicas: 4, BurnIn: 100, Sweeps: 600}},
		{point(512, 7), Settings{Replicas: 4, BurnIn: 100, Sweeps: 200}},
		{point(512, 2), Settings{Method: MethodAMP}},
	} {
		rs, summary := replicaSymmetric(t, c.params), summarise(c.params, c.settings, simulate(t, c.params, c.settings, 60))
		want := map[Quantity]float64{
			M: rs.Overlap, Q: rs.SelfOverlap, ImageM: rs.ImageOverlap, ImageQ: rs.ImageSelfOverlap,
			Magnetisation: rs.Magnetization, BERMessage: rs.MessageBER, BERImage: rs.ImageBER,
		}
		if Matched(c.params) {
			want[NishimoriGap], want[ImageNishimoriGap] = 0, 0
		}
		if c.settings.Method != MethodAMP {
			want[Susceptibility], _ = rs.Susceptibility()
		}
		for q, value := range want {
			got := summary.Stat(q)
			t.Logf("%v dB: %v = %.4f ± %.4f, RS %.4f", c.params.EbN0, q, got.Mean, got.Err, value)
			if math.Abs(got.Mean-value) > 4*got.Err {
				t.Errorf("%v dB: %v disagrees with theory", c.params.EbN0, q)
			}
		}
		if summary.Verdict != OK {
			t.Errorf("%v dB: %s: %s", c.params.EbN0, summary.Verdict, summary.Advice)
		}
	}
}

// At high noise sweeps are nearly independent; nearer the transition both estimators must see the
// same slowing down, although one uses thinned traces and the other sums.
func TestAutocorrelationTimesGrow(t *testing.T) {
	s := Settings{Replicas: 4, BurnIn: 100, Sweeps: 128}
	free, slow := point(256, -30), point(256, 1)
	fast, slowed := summarise(free, s, simulate(t, free, s, 20)), summarise(slow, s, simulate(t, slow, s, 20))
	if got := fast.Stat(BitTau); math.Abs(got.Mean-1) > 0.01+tolerance*got.Err {
		t.Errorf("independent draws give bit_tau = %v ± %v", got.Mean, got.Err)
	}
	for _, q := range []Quantity{Tau, BitTau} {
		if slowed.Stat(q).Mean < 3*fast.Stat(BitTau).Mean {
			t.Errorf("%v is only %v at 1 dB", q, slowed.Stat(q).Mean)
		}
	}
}

func TestTauDoesNotFollowTheLengthOfTheRun(t *testing.T) {
	p := point(128, 0)
	var taus []Stat
	for _, sweeps := range []int{128, 2000, 20_000} {
		s := Settings{Replicas: 4, BurnIn: 100, Sweeps: sweeps}
		taus = append(taus, summarise(p, s, simulate(t, p, s, 16)).Stat(Tau))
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
	long := simulate(t, p, Settings{Replicas: 4, BurnIn: 100, Sweeps: 1500, Update: UpdateMetropolis}, 120)
	var plain, limit, excess diagnose.Moments
	for i, r := range simulate(t, p, Settings{Replicas: 4, BurnIn: 100, Sweeps: 30}, len(long)) {
		right := long[i].values[BERMessageLimit]
		plain.Add(r.values[BERMessage] - right)
		limit.Add(r.values[BERMessageLimit] - right)
		excess.Add(r.values[BERMessage] - r.values[BERMessageExcess] - right)
	}
	if plain.Mean() < 4*plain.Err() || math.Abs(limit.Mean()) > 3*limit.Err() || math.Abs(excess.Mean()) > 3*excess.Err() {
		t.Errorf("above a long run: plain %+v, limit %+v, less the excess %+v", plain, limit, excess)
	}
}

func TestPairingHasTheValuesOfMessagePassing(t *testing.T) {
	p := point(200, 3)
	alone, paired := simulate(t, p, Settings{Method: MethodAMP}, 1)[0].values, simulate(t, p, Settings{Replicas: 2, Sweeps: 50}, 1)[0].values
	if paired[MAMP] != alone[M] || paired[BERMessageAMP] != alone[BERMessage] ||
		paired[MMinusAMP] != paired[M]-alone[M] || paired[BERMessageMinusAMP] != paired[BERMessage]-alone[BERMessage] {
		t.Errorf("paired %v, alone %v", paired, alone)
	}
}

// In equilibrium a replica's distant past is one more replica. Over a single sweep it is much nearer.
func TestPastOverlap(t *testing.T) {
	p := point(256, 0)
	for sweeps, forgets := range map[int]bool{2: false, 400: true} {
		s := Settings{Replicas: 4, BurnIn: 100, Sweeps: sweeps}
		summary := summarise(p, s, simulate(t, p, s, 20))
		past, q := summary.Stat(QPast), summary.Stat(Q)
		if (math.Abs(past.Mean-q.Mean) < 4*past.Err) != forgets {
			t.Errorf("%d sweeps: q_past is %+v and q %+v", sweeps, past, q)
		}
	}
}

// Every covariate must have the expectation that is assumed of it, or the adjusted means are biased.
func TestDisorderHasItsExpectation(t *testing.T) {
	p := point(30, 0)
	var moments [len(Disorder{})]diagnose.Moments
	for realization := range 4000 {
		for i, value := range draw(t, p, realization).Truth.Disorder {
			moments[i].Add(float64(value))
		}
	}
	want := Disorder{float32(meanMagnetisation(p.N, p.TrueCoupling))}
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
	s := Settings{Method: MethodAMP, AMPIterations: 20}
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
				covered[i] += indicator(math.Abs(one.Adjusted[i].Mean-all.Stat(q).Mean) < 2*one.Adjusted[i].Err) / studies
				plain[i] += indicator(math.Abs(one.Stat(q).Mean-all.Stat(q).Mean) < 2*one.Stat(q).Err) / studies
			}
			bounded += indicator(one.MessageBound >= all.Stat(BERMessage).Mean) / studies
			gain += one.Stat(ImageM).Err / max(one.Adjusted[1].Err, 1e-300) / studies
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
		s := Settings{Method: MethodAMP, Stability: true}
		got, want := summarise(p, s, simulate(t, p, s, 16)).Stat(ATIndexMeasured), replicaSymmetric(t, p).ATIndex
		// Instances scatter by about 1/√K. A measurement that follows a stray eigenvalue scatters far more.
		if math.Abs(got.Mean-want) > 4*got.Err || got.SD > 2*want/math.Sqrt(float64(p.K())) {
			t.Errorf("%+v: the index is %v ± %v, want %v", c, got.Mean, got.Err, want)
		}
	}
}
