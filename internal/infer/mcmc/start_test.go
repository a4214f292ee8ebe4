package mcmc

import (
	"math"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

func TestStartsFollowTheirMeans(t *testing.T) {
	const sites = 40_001
	for _, mean := range []int16{-backend.MarginalUnit, -3000, 0, 1000, backend.MarginalUnit} {
		sum := 0.0
		for _, spin := range drawSpins(rng.Stream{Key: 1}, rng.MessageStart, slices.Repeat([]int16{mean}, sites), sites) {
			sum += float64(spin)
		}
		want := float64(mean) / backend.MarginalUnit
		if math.Abs(sum/sites-want) > 5*math.Sqrt((1-want*want)/sites) {
			t.Errorf("mean %v, want %v", sum/sites, want)
		}
	}
}
