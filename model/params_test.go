package model

import (
	"errors"
	"math"
	"testing"
)

func validParams() Params {
	return Params{N: 1024, Load: 1, EbN0: 3, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}
}

func TestValidateNamesTheFlag(t *testing.T) {
	if err := validParams().Validate(); err != nil {
		t.Fatal(err)
	}
	nan, inf := math.NaN(), math.Inf(1)
	for name, changes := range map[string][]func(*Params){
		"n":           {func(p *Params) { p.N = 0 }, func(p *Params) { p.N = MaxSize + 1 }, func(p *Params) { p.N, p.Prior = 1000, Lattice }},
		"beta":        {func(p *Params) { p.Load = nan }, func(p *Params) { p.Load = 1e-4 }, func(p *Params) { p.Load = inf }},
		"ebn0":        {func(p *Params) { p.EbN0 = nan }, func(p *Params) { p.EbN0 = 71 }},
		"alpha0":      {func(p *Params) { p.TrueCoupling = -1 }, func(p *Params) { p.TrueCoupling = inf }},
		"alpha":       {func(p *Params) { p.Coupling = -1 }, func(p *Params) { p.Coupling = nan }},
		"sigma-ratio": {func(p *Params) { p.NoiseRatio = 0 }, func(p *Params) { p.NoiseRatio = 1e-9 }, func(p *Params) { p.NoiseRatio = inf }},
		"prior":       {func(p *Params) { p.Prior = 7 }},
	} {
		for _, change := range changes {
			p := validParams()
			change(&p)
			var bad *ParamError
			if _, err := Draw(p, 1, 0); !errors.As(err, &bad) || bad.Name != name {
				t.Errorf("%+v: got %v, want an error about --%s", p, err, name)
			}
		}
	}
}

func TestNoiseStdInvertsEbN0(t *testing.T) {
	for ebn0 := -70.0; ebn0 <= 70; ebn0 += 3.5 {
		std := Params{EbN0: ebn0}.NoiseStd()
		if back := -10 * math.Log10(2*std*std); math.Abs(back-ebn0) > 1e-12 {
			t.Errorf("%v dB comes back as %v", ebn0, back)
		}
	}
}
