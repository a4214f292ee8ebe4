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
	task := task{plan: newSchedule(s), shape: backend.Shape{K: 4, N: 3}}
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
