package model

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func ExampleDraw() {
	in, err := Draw(Params{N: 6, Load: 0.5, EbN0: 10, TrueCoupling: 1.5, Coupling: 1.5, NoiseRatio: 1}, 1, 0)
	if err != nil {
		panic(err)
	}
	fmt.Println(in.Code.K(), len(in.Message), len(in.Image), len(in.Observed))
	// Output: 3 3 6 6
}

func TestCurieWeissImagesFollowThePrior(t *testing.T) {
	const n, draws = 5, 40_000
	var seen [1 << n]float64
	for realization := range uint32(draws) {
		state := 0
		for mu, f := range DrawImage(Params{N: n, Load: 1, TrueCoupling: 1.5}, 1, realization) {
			state |= int(f+1) / 2 << mu
		}
		seen[state]++
	}
	survival := func(coupling float64) float64 {
		var weight [1 << n]float64
		var total, chi2 float64
		for state := range weight {
			sum := float64(2*bits.OnesCount(uint(state)) - n)
			weight[state] = math.Exp(coupling * sum * sum / (2 * n))
			total += weight[state]
		}
		for state, w := range weight {
			want := draws * w / total
			chi2 += (seen[state] - want) * (seen[state] - want) / want
		}
		return distuv.ChiSquared{K: 1<<n - 1}.Survival(chi2)
	}
	if p := survival(1.5); p < 1e-3 {
		t.Errorf("the images do not fit the prior: p = %.2g", p)
	}
	if p := survival(1.5 * 1.05); p > 1e-3 {
		t.Errorf("a coupling that is 5%% off fits too: p = %.2g", p)
	}
}

func TestObservedIsImagePlusWatermarkPlusNoise(t *testing.T) {
	for _, size := range [][2]int{{1, 5001}, {33, 4999}, {6001, 2000}} {
		k, n := size[0], size[1]
		p := validParams()
		p.N, p.Load = n, float64(k)/float64(n)
		in, err := Draw(p, 7, 3)
		if err != nil {
			t.Fatal(err)
		}
		noise, chipSum := slices.Clone(in.Observed), 0.0
		for i, chip := range in.Code.Chips() {
			noise[i%n] -= float64(chip*in.Message[i/n]) / math.Sqrt(float64(k))
			chipSum += float64(chip)
		}
		power := 0.0
		for mu, v := range noise {
			z := (v - float64(in.Image[mu])) / p.NoiseStd()
			power += z * z / float64(n)
		}
		if math.Abs(power-1) > 4*math.Sqrt(2/float64(n)) || math.Abs(chipSum) > 4*math.Sqrt(float64(k*n)) {
			t.Errorf("%d×%d: the noise has power %.3f and the chips sum to %v", k, n, power, chipSum)
		}
	}
}

func TestNewCode(t *testing.T) {
	chips := DrawCode(5, 67, 1, 0).Chips()
	code, err := NewCode(5, 67, chips)
	if _, _, drawn := code.Address(); err != nil || drawn || !slices.Equal(code.Chips(), chips) {
		t.Fatalf("the chips do not come back: %v", err)
	}
	for name, c := range map[string]struct {
		k, n  int
		chips []int8
	}{"empty": {0, 3, nil}, "short": {2, 2, []int8{1}}, "not a sign": {1, 2, []int8{1, 0}}, "huge": {50_000, 50_000, nil}} {
		if _, err := NewCode(c.k, c.n, c.chips); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
