package diagnose

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"
)

func TestMixingMatchesArviZ(t *testing.T) {
	data, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Name  string
		RHat  *float64
		ESS   float64
		Draws [][]float32
	}
	if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	var w Workspace
	for _, c := range cases {
		got, ok := w.Mixing(slices.Concat(c.Draws...), len(c.Draws[0]))
		if !ok || math.Abs(got.ESS/c.ESS-1) > 1e-10 {
			t.Errorf("%s: ESS = %v, want %v", c.Name, got.ESS, c.ESS)
		}
		if c.RHat != nil && math.Abs(got.RHat-*c.RHat) > 1e-10 {
			t.Errorf("%s: R-hat = %v, want %v", c.Name, got.RHat, *c.RHat)
		}
	}
}

func TestDegenerateChains(t *testing.T) {
	var w Workspace
	if got, ok := w.Mixing(slices.Repeat([]float32{7, 7}, 50), 2); ok {
		t.Errorf("equal draws give %+v", got)
	}
	if got, ok := w.Mixing([]float32{1, 2, 3}, 1); ok {
		t.Errorf("three draws give %+v", got)
	}
	if got, ok := w.Mixing(slices.Repeat([]float32{7, 9}, 50), 2); !ok || got.RHat != MaxRHat || got.ESS > 4 {
		t.Errorf("two chains frozen apart give %+v", got)
	}
}

func TestMixingIsFinite(t *testing.T) {
	var w Workspace
	rapid.Check(t, func(t *rapid.T) {
		chains, length := rapid.IntRange(1, 4).Draw(t, "chains"), rapid.IntRange(MinDraws, 20).Draw(t, "length")
		values := rapid.SliceOfN(rapid.Float32(), 2, 5).Draw(t, "values")
		draws := rapid.SliceOfN(rapid.SampledFrom(values), chains*length, chains*length).Draw(t, "draws")
		got, ok := w.Mixing(draws, chains)
		if ok && !(got.RHat > 0.7 && got.RHat <= MaxRHat && got.ESS > 0 && got.ESS < 2*float64(got.Draws)) {
			t.Fatalf("got %+v", got)
		}
	})
}

func TestNormalScores(t *testing.T) {
	for _, n := range []int{4, 512, 1 << 18} {
		for i, got := range scoreTable(n) {
			want := distuv.UnitNormal.Quantile((1 + float64(i)/2 - 0.375) / (float64(n) + 0.25))
			if math.Abs(got-want) > 1e-9 {
				t.Fatalf("score %d of %d draws is %v, want %v", i, n, got, want)
			}
		}
	}
}

func TestMoments(t *testing.T) {
	values := []float64{1e9 + 1, 1e9 + 4, 1e9 + 2, 1e9 + 9}
	var m Moments
	for _, v := range values {
		m.Add(v)
	}
	mean, sd := stat.MeanStdDev(values, nil)
	if m.Count() != 4 || math.Abs(m.Mean()-mean) > 1e-6 || math.Abs(m.SD()-sd) > 1e-6 || m.Err() != m.SD()/2 {
		t.Errorf("got %v ± %v with SD %v, want %v with SD %v", m.Mean(), m.Err(), m.SD(), mean, sd)
	}
}

func BenchmarkMixing(b *testing.B) {
	source, draws := rand.New(rand.NewPCG(1, 2)), make([]float32, 4*128)
	for i := 4; i < len(draws); i++ {
		draws[i] = 0.7*draws[i-4] + float32(source.NormFloat64())
	}
	var w Workspace
	for b.Loop() {
		w.Mixing(draws, 4)
	}
}
