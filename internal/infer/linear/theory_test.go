package linear

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/model"
)

func TestMatchedErrorRateFollowsFromTheRatio(t *testing.T) {
	for _, load := range []float64{0.01, 0.5, 1, 3} {
		for _, ebn0 := range []float64{-70, 0, 12, 70} {
			p := point(1000, load, ebn0, true)
			noise := p.NoiseStd() * p.NoiseStd()
			ratio := lmmse.ratio(load, noise)
			if off := ratio*load*(noise+1/(1+ratio)) - 1; !(math.Abs(off) < 1e-12) {
				t.Errorf("%+v: γ = %v misses its equation by %v", p, ratio, off)
			}
			for _, d := range []decoder{matchedFilter, lmmse} {
				got, want := d.predict(p)[core.BERMessage], diagnose.GaussianTail(math.Sqrt(d.ratio(load, noise)))
				if !(math.Abs(got-want) <= 1e-9*want) {
					t.Errorf("%s at %+v: got %v, want %v", d, p, got, want)
				}
			}
		}
	}
}

func TestMeanTanh(t *testing.T) {
	for _, h := range []distuv.Normal{{Mu: 1e-4, Sigma: 0.01}, {Mu: 1, Sigma: 1}, {Mu: 0.5, Sigma: 1.01}, {Mu: 30, Sigma: 20}} {
		weighted := func(x float64) float64 { return math.Tanh(x) * h.Prob(x) }
		want := quad.Fixed(weighted, h.Mu-9*h.Sigma, h.Mu+9*h.Sigma, 4000, nil, 0)
		if got := meanTanh(h.Mu, h.Sigma); !(math.Abs(got-want) < 1e-11) {
			t.Errorf("%+v: got %v, want %v", h, got, want)
		}
	}
}

func TestMagnetisationAndItsInverse(t *testing.T) {
	for _, c := range []struct {
		prior          model.Prior
		coupling, want float64
	}{
		{model.CurieWeiss, 0, 0},
		{model.CurieWeiss, 1, 0},
		{model.CurieWeiss, 1.5, 0.8585596},
		{model.CurieWeiss, model.MaxCoupling, 1},
		{model.Lattice, 0, 0},
		{model.Lattice, 0.44, 0},
		{model.Lattice, 0.5, 0.9113194},
		{model.Lattice, model.MaxCoupling, 1},
	} {
		got, back := magnetisation(c.prior, c.coupling), magnetisation(c.prior, Coupling(c.prior, -c.want))
		if !(math.Abs(got-c.want) < 1e-7 && math.Abs(back-c.want) < 2e-6) {
			t.Errorf("%+v: got %v, and %v at the coupling for that", c, got, back)
		}
	}
}
