package decode

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
	"github.com/spinmark/spinmark/sim"
)

func draw(t *testing.T, p model.Params) model.Instance {
	t.Helper()
	p.NoiseRatio = 1
	in, err := model.Draw(p, 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func assuming(sigma, alpha float64) Options {
	return Options{
		Method: MCMC, Assumed: backend.Hypothesis{NoiseStd: sigma, Coupling: alpha},
		Replicas: 4, Length: sim.Length{BurnIn: 200, Sweeps: 1000}, Threads: 1,
	}
}

func newCPU(t *testing.T) backend.Backend {
	t.Helper()
	engine, err := cpu.New(cpu.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	return engine
}

func solve(t *testing.T, in model.Instance, o Options) *Result {
	t.Helper()
	r, err := Run(t.Context(), in, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func exactMeans(t *testing.T, in model.Instance, o Options) []float64 {
	o.Method = Exact
	r := solve(t, in, o)
	return slices.Concat(r.Message, r.Image)
}

// With 16 seeds the deviation of a site is Student's t, and passes 6 with probability 2e-5.
const seeds, maxDeviation = 16, 6

// deviation returns the worst gap between MCMC and each of some exact means, in standard errors.
func deviation(t *testing.T, in model.Instance, o Options, exact ...[]float64) []float64 {
	sites := make([][]float64, len(exact[0]))
	for o.Seed = range seeds {
		r := solve(t, in, o)
		for i, mean := range slices.Concat(r.Message, r.Image) {
			sites[i] = append(sites[i], mean)
		}
	}
	worst, samples := make([]float64, len(exact)), float64(seeds*o.Replicas*o.Length.Sweeps)
	for i, means := range sites {
		mean, variance := stat.MeanVariance(means, nil)
		for j, want := range exact {
			// A spin that seldom flips shows too little scatter, so that of independent draws is added.
			err := math.Sqrt(variance/seeds + (1-want[i]*want[i]+4/samples)/samples)
			worst[j] = max(worst[j], math.Abs(mean-want[i])/err)
		}
	}
	return worst
}

func TestMCMCMatchesEnumeration(t *testing.T) {
	in := draw(t, model.Params{N: 20, Load: 0.4, EbN0: 0, TrueCoupling: 1.2})
	for name, change := range map[string]func(*Options){
		"curie-weiss":   func(*Options) {},
		"informed":      func(o *Options) { o.Informed, o.Assumed.NoiseStd = true, 1.2 },
		"no image":      func(o *Options) { o.NoImage, o.Assumed.NoiseStd = true, 1.2 },
		"lattice 4 × 5": func(o *Options) { o.Width, o.Assumed.Coupling = 5, 0.4 },
		"lattice 5 × 4": func(o *Options) { o.Width, o.Assumed.Coupling, o.Rungs = 4, 0.4, 1 },
	} {
		t.Run(name, func(t *testing.T) {
			o := assuming(0.8, 1.2)
			o.Scale = ScaleRootK
			change(&o)
			wrong := o
			wrong.Assumed.NoiseStd *= 1.05
			got := deviation(t, in, o, exactMeans(t, in, o), exactMeans(t, in, wrong))
			if got[0] > maxDeviation || got[1] < maxDeviation {
				t.Errorf("%.1f standard errors from the exact means, and %.1f from those with σ 5%% off", got[0], got[1])
			}
		})
	}
}

func TestNoImageIsPlainCDMA(t *testing.T) {
	// With one bit the mean is tanh(ξ·y/σ²).
	code, err := model.NewCode(1, 3, []int8{1, -1, 1})
	if err != nil {
		t.Fatal(err)
	}
	o := assuming(2, 0)
	o.NoImage = true
	got := exactMeans(t, model.Instance{Code: code, Observed: []float64{0.5, -1, 0.25}}, o)
	if want := []float64{math.Tanh(1.75 / 4)}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// correlated returns an instance whose code and message have been edited.
func correlated(t *testing.T, k, n int, sigma float64, edit func(rows [][]int8, message []int8)) model.Instance {
	in := draw(t, model.Params{N: n, Load: float64(k) / float64(n), TrueCoupling: 1.5})
	chips := in.Code.Chips()
	edit(slices.Collect(slices.Chunk(chips, n)), in.Message)
	var err error
	if in.Code, err = model.NewCode(k, n, chips); err != nil {
		t.Fatal(err)
	}
	in.Observed = model.Observe(in.Image, in.Code.Spread(in.Message), k, model.DrawNoise(k, n, 1, 0), sigma)
	return in
}

func TestCorrelatedCodesMatchEnumeration(t *testing.T) {
	equal := func(rows [][]int8, s []int8) {
		copy(rows[1], rows[0])
		copy(rows[2], rows[0])
		for mu, chip := range rows[3] {
			rows[4][mu] = -chip
		}
		copy(s, []int8{1, -1, 1, 1, 1})
	}
	nearlyEqual := func(rows [][]int8, s []int8) {
		copy(rows[1][1:], rows[0][1:])
		rows[1][0], s[1] = -rows[0][0], -s[0]
	}
	dependent := func(rows [][]int8, s []int8) { // rows 0 + 1 = rows 2 + 3
		half := len(rows[0]) / 2
		copy(rows[2], slices.Concat(rows[0][:half], rows[1][half:]))
		copy(rows[3], slices.Concat(rows[1][:half], rows[0][half:]))
		copy(s, []int8{1, 1, -1, -1})
	}
	for _, c := range []struct {
		name  string
		n     int
		sigma float64
		edit  func([][]int8, []int8)
	}{
		{"equal", 24, 0.1, equal},
		{"equal", 600, 0.01, equal},
		{"nearly equal", 24, 0.3, nearlyEqual},
		{"nearly equal", 600, 0.6, nearlyEqual},
		{"dependent", 24, 0.1, dependent},
	} {
		t.Run(fmt.Sprint(c.name, c.n), func(t *testing.T) {
			in, o := correlated(t, 8, c.n, c.sigma, c.edit), assuming(c.sigma, 1.5)
			o.Replicas, o.Length.BurnIn, o.Length.Sweeps = 2, 100, 400
			want := exactMeans(t, in, o)
			if math.Abs(want[0]) > 0.999 {
				t.Fatalf("the instance has no doubt to sample: %v", want[:8])
			}
			if got := deviation(t, in, o, want)[0]; got > maxDeviation {
				t.Errorf("%.1f standard errors from the exact means %.3f", got, want[:8])
			}
			// Chains that each stay in one mode would pass that with a wide error. A lone one would be off by 1.
			o.Replicas, o.Length.Sweeps = 1, 16_000
			if got := solve(t, in, o).Message; !floats.EqualApprox(got, want[:8], 0.25) {
				t.Errorf("one run gave %.3f, want %.3f", got, want[:8])
			}
		})
	}
}

func TestLargeCodeWithEqualRows(t *testing.T) {
	in := correlated(t, 512, 1024, 0.05, func(rows [][]int8, s []int8) {
		copy(rows[1], rows[0])
		copy(rows[3][8:], rows[2][8:])
		s[1], s[3] = -s[0], -s[2]
	})
	o := assuming(0.05, 1.5)
	r := solve(t, in, o)
	if r.Message[0] != 0 || r.Message[1] != 0 || Errors(r.Message[2:], in.Message[2:]) != 0 || r.CorrelatedRows != 4 {
		t.Errorf("means %v…, %v errors, %d correlated rows", r.Message[:4], Errors(r.Message, in.Message), r.CorrelatedRows)
	}
	if o.Method = AMP; solve(t, in, o).Verdict == sim.VerdictOK {
		t.Error("message passing was not flagged")
	}
}

func TestRowsWithACommonPart(t *testing.T) {
	in := correlated(t, 10, 400, 0.1, func(rows [][]int8, _ []int8) {
		for k, row := range rows {
			for mu := range row {
				if (mu/(k+1)+k)%5 != 0 {
					row[mu] = rows[0][mu]
				}
			}
		}
	})
	o := assuming(0.1, 1.5)
	o.Replicas, o.Length.Sweeps = 32, 100
	if r, want := solve(t, in, o), exactMeans(t, in, o); !floats.EqualApprox(r.Message, want[:10], 0.01) {
		t.Errorf("got %.3f, want %.3f", r.Message, want[:10])
	}
}

func TestAPoorFitIsFlagged(t *testing.T) {
	in := draw(t, model.Params{N: 1024, Load: 0.02, EbN0: 10, TrueCoupling: 1.5})
	if right, tight := solve(t, in, assuming(0.22, 1.5)), solve(t, in, assuming(0.02, 1.5)); right.Verdict != sim.VerdictOK || tight.Verdict == sim.VerdictOK {
		t.Errorf("verdicts %s with the true σ and %s with a tenth of it", right.Verdict, tight.Verdict)
	}
}

func TestEstimates(t *testing.T) {
	for _, p := range []model.Params{
		{N: 4096, Load: 0.1, EbN0: 0, TrueCoupling: 1.5},
		{N: 1024, Load: 1, EbN0: 9, TrueCoupling: 1.5},
		{N: 1024, Load: 0.5, EbN0: 50, TrueCoupling: 2},
		{N: 1024, Load: 1, EbN0: 8, TrueCoupling: 1.5, Informed: true},
		{N: 4096, Load: 0.05, EbN0: 3, TrueCoupling: 0.35, Prior: model.Lattice},
	} {
		in, o := draw(t, p), assuming(0, 0)
		o.Method, o.EstimateNoise, o.EstimateCoupling, o.Informed, o.Width = AMP, true, true, p.Informed, p.Width()
		got, root := solve(t, in, o).Assumed, math.Sqrt(float64(p.N))
		// With the truth in hand, σ would have a relative error of 1/√2N, and α one of about 1/√N.
		// Not having it at most doubles those here, and 4 standard errors are allowed.
		if math.Abs(got.NoiseStd/p.NoiseStd()-1) > 8/(math.Sqrt2*root) || !p.Informed && math.Abs(got.Coupling/p.TrueCoupling-1) > 8/root {
			t.Errorf("%+v: got %+v, and σ₀ is %v", p, got, p.NoiseStd())
		}
	}
}

func TestBackendsAgreeAndTheTruthIsNotUsed(t *testing.T) {
	in := correlated(t, 4, 12, 0.5, func(rows [][]int8, _ []int8) { copy(rows[1], rows[0]) })
	o := assuming(0, 0)
	o.EstimateNoise, o.EstimateCoupling, o.Length.Sweeps = true, true, 100
	onOracle := o
	onOracle.Backend = oracle.New()
	want := solve(t, model.Instance{Code: in.Code, Observed: in.Observed}, onOracle)
	if got := solve(t, in, o); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}
