package observe

import (
	"math"
	"testing"
)

func TestDistributionHasNoRipple(t *testing.T) {
	for _, sites := range []int{1, 5, 256, 300, 1024, 10_000} {
		var counts Histogram
		for dot := -sites; dot <= sites; dot += 2 {
			counts[binOf(dot, sites)]++
		}
		total, mean := 0.0, 0.0
		for _, bin := range counts.Distribution(sites) {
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
