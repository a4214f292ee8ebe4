package exact

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// bruteForce sums the posterior as it is defined, over every message and image.
func bruteForce(p Problem) []float64 {
	k, n := p.Code.K(), p.Code.N()
	var levels []float64
	var states [][]int8
	for state := range 1 << (k + n) {
		spins := make([]int8, k+n)
		for i := range spins {
			spins[i] = int8(state>>i&1*2 - 1)
		}
		g := spins[k:]
		if p.Known != nil && !slices.Equal(g, p.Known) {
			continue
		}
		var squares, sum, bonds float64
		for mu, c := range p.Code.Spread(spins[:k]) {
			squares += math.Pow(p.Observed[mu]-float64(g[mu])-float64(c)/math.Sqrt(float64(k)), 2)
			sum += float64(g[mu])
			if p.Width > 0 && mu%p.Width > 0 {
				bonds += float64(g[mu] * g[mu-1])
			}
			if p.Width > 0 && mu >= p.Width {
				bonds += float64(g[mu] * g[mu-p.Width])
			}
		}
		if p.Width == 0 {
			bonds = sum * sum / float64(2*n)
		}
		states = append(states, spins)
		levels = append(levels, p.Assumed.Coupling*bonds-squares/(2*p.Assumed.NoiseStd*p.Assumed.NoiseStd))
	}
	means, total := make([]float64, k+n), floats.LogSumExp(levels)
	for s, spins := range states {
		for i, v := range spins {
			means[i] += float64(v) * math.Exp(levels[s]-total)
		}
	}
	return means
}

func TestMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		height := rapid.IntRange(1, 4).Draw(t, "height")
		width := rapid.IntRange(1, 9/height).Draw(t, "width")
		n, k := height*width, rapid.IntRange(1, 4).Draw(t, "k")
		params := model.Params{N: n, Load: float64(k) / float64(n), EbN0: rapid.Float64Range(-5, 20).Draw(t, "ebn0"), NoiseRatio: 1}
		in, err := model.Draw(params, rapid.Uint64().Draw(t, "seed"), 0)
		if err != nil {
			t.Fatal(err)
		}
		p := Problem{Code: in.Code, Observed: in.Observed, Assumed: backend.Hypothesis{
			NoiseStd: rapid.SampledFrom([]float64{0.7, 0.2, 0.03, 50}).Draw(t, "sigma"),
			Coupling: rapid.SampledFrom([]float64{1.5, 0.3, 0, 1e-9, maxLatticeCoupling, model.MaxCoupling}).Draw(t, "alpha"),
		}}
		switch rapid.IntRange(0, 4).Draw(t, "kind") {
		case 0:
			p.Known = in.Image
		case 1, 2:
			p.Width, p.Assumed.Coupling = width, min(p.Assumed.Coupling, maxLatticeCoupling)
		}
		got, err := Solve(context.Background(), p, 2, func(float64) {})
		if err != nil {
			t.Fatal(err)
		}
		if all, want := slices.Concat(got.Message, got.Image), bruteForce(p); !floats.EqualApprox(all, want, 1e-10) {
			t.Fatalf("got  %v\nwant %v", all, want)
		}
	})
}

func TestLongImageAtTheLeastNoise(t *testing.T) {
	in, err := model.Draw(model.Params{N: 4096, Load: 5.0 / 4096, EbN0: 70, TrueCoupling: 1.5, NoiseRatio: 1}, 1, 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, width := range []int{0, 4, 1024} {
		p := Problem{Code: in.Code, Observed: in.Observed, Width: width, Assumed: backend.Hypothesis{NoiseStd: model.MinNoiseStd, Coupling: 1.5}}
		got, err := Solve(t.Context(), p, 1, func(float64) {})
		if err != nil {
			t.Fatal(err)
		}
		same := func(mean float64, truth int8) bool { return math.Abs(mean-float64(truth)) < 1e-9 }
		if !slices.EqualFunc(got.Message, in.Message, same) || !slices.EqualFunc(got.Image, in.Image, same) {
			t.Errorf("width %d: the means are not the truth; message %v", width, got.Message)
		}
	}
}

func TestRefusesWhatItCannotFinish(t *testing.T) {
	for name, p := range map[string]Problem{
		"long message":    {Code: model.DrawCode(64, 100, 1, 0), Observed: make([]float64, 100)},
		"wide lattice":    {Code: model.DrawCode(2, 10_000, 1, 0), Observed: make([]float64, 10_000), Width: 100},
		"strong coupling": {Code: model.DrawCode(2, 4, 1, 0), Observed: make([]float64, 4), Width: 2, Assumed: backend.Hypothesis{Coupling: 100}},
	} {
		if err := p.Check(); !errors.As(err, new(*model.ParamError)) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := Problem{Code: model.DrawCode(24, 24, 1, 0), Observed: make([]float64, 24), Assumed: backend.Hypothesis{NoiseStd: 1, Coupling: 1}}
	if _, err := Solve(ctx, p, 2, func(float64) {}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
