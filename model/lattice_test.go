package model_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spinmark/spinmark/model"
)

func latticeImage(side int, coupling float64, realization int) []int8 {
	p := model.Params{N: side * side, Load: 1, TrueCoupling: coupling, Prior: model.Lattice}
	return model.DrawImage(p, 1, uint32(realization))
}

// latticeClass returns the bond sum and the magnetisation.
func latticeClass(image []int8, side int) (class [2]int) {
	for mu, v := range image {
		if mu%side > 0 {
			class[0] += int(v * image[mu-1])
		}
		if mu >= side {
			class[0] += int(v * image[mu-side])
		}
		class[1] += int(v)
	}
	return class
}

// latticeFit returns the χ² p-value of counts against the enumerated distribution of classes.
func latticeFit(counts map[[2]int]float64, draws, side int, coupling float64) float64 {
	weights, total := map[[2]int]float64{}, 0.0
	image := make([]int8, side*side)
	for state := range 1 << len(image) {
		for mu := range image {
			image[mu] = int8(state>>mu&1*2 - 1)
		}
		class := latticeClass(image, side)
		w := math.Exp(coupling * float64(class[0]))
		weights[class] += w
		total += w
	}
	var chi2, cells, rareWant, rareGot float64
	for class, w := range weights {
		want := w / total * float64(draws)
		if want < 10 {
			rareWant, rareGot = rareWant+want, rareGot+counts[class]
			continue
		}
		chi2 += (counts[class] - want) * (counts[class] - want) / want
		cells++
	}
	chi2 += (rareGot - rareWant) * (rareGot - rareWant) / rareWant
	return distuv.ChiSquared{K: cells}.Survival(chi2)
}

func TestLatticeImagesMatchEnumeration(t *testing.T) {
	const side, draws = 4, 30_000
	for _, coupling := range []float64{0.25, 0.4407, 0.8} {
		counts := map[[2]int]float64{}
		for r := range draws {
			counts[latticeClass(latticeImage(side, coupling, r), side)]++
		}
		if p := latticeFit(counts, draws, side, coupling); p < 1e-3 {
			t.Errorf("α₀ = %v: p = %.2g against enumeration", coupling, p)
		}
		if p := latticeFit(counts, draws, side, 1.05*coupling); p > 1e-3 {
			t.Errorf("α₀ = %v: the test misses a coupling that is 5%% off (p = %.2g)", coupling, p)
		}
	}
}

func TestLatticeImageExtremes(t *testing.T) {
	if got := latticeImage(1, 1, 0); len(got) != 1 || got[0]*got[0] != 1 {
		t.Errorf("one pixel: got %v", got)
	}
	const side = 40
	if got := latticeClass(latticeImage(side, model.MaxCoupling, 0), side); got[0] != 2*side*(side-1) {
		t.Errorf("the strongest coupling left a broken bond: bond sum %d", got[0])
	}
	if got := latticeClass(latticeImage(side, 0, 0), side); math.Abs(float64(got[0])) > 4*math.Sqrt(2*side*(side-1)) {
		t.Errorf("no coupling gave a bond sum of %d", got[0])
	}
}

// The image of a seed is part of the sampler version.
func TestLatticeImageIsPinned(t *testing.T) {
	const want = "258f2a1121d46ce6"
	if got := fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, latticeImage(32, 0.44, 3)))); got != want {
		t.Errorf("hash %s, want %s", got, want)
	}
}

func BenchmarkLatticeImage(b *testing.B) {
	for _, side := range []int{32, 100, 256} {
		for _, coupling := range []float64{0.3, 0.4407, 0.6} {
			b.Run(fmt.Sprintf("side=%d/alpha0=%v", side, coupling), func(b *testing.B) {
				for r := 0; b.Loop(); r++ {
					latticeImage(side, coupling, r)
				}
			})
		}
	}
}
