package conform

import (
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// Edge says whose costs are put just above and just below their own thresholds, in turn. A backend
// settles nearly every decision by a rough bound, so a random study hardly tests the exact rule.
type Edge int

// The edges.
const (
	BitEdge   Edge = iota + 1 // K = N = 1 and a known image, with a chain for each decision
	PixelEdge                 // K = 1, with one chain
)

func plus(n int) []int8 { return slices.Repeat([]int8{1}, n) }

// side is −1 for even i and +1 for odd.
func side(i int) float64 { return float64(i%2*2 - 1) }

// bitsOnEdge uses that one bit on one pixel has the cost 2(y − 1)/σ², so σ can put it anywhere above 0.
func (c Case) bitsOnEdge(chip float64) (observed []float64, chains []backend.Chain) {
	for key := uint64(0); len(chains) < c.Replicas; key++ {
		threshold := float64(rule.Threshold(c.Update, rule.Draw(rng.Stream{Key: key}, rng.MessageHigh, 0, 0)))
		if threshold > 0.1 {
			cost := threshold * (1 + side(len(chains))*1e-6)
			chains = append(chains, backend.Chain{Stream: backend.Stream{Key: key}, Assumed: backend.Hypothesis{NoiseStd: math.Sqrt(2 / cost)}})
		}
	}
	return []float64{1 + chip}, chains
}

// pixelsOnEdge takes σ² = 2 and no coupling, for which a pixel's cost is y − ξx.
func (c Case) pixelsOnEdge(chips []int8) (observed []float64, chains []backend.Chain) {
	stream := backend.Stream{Key: 7}
	for mu, chip := range chips {
		threshold := rule.Threshold(c.Update, rule.Draw(rng.Stream(stream), rng.ImageHigh, 0, mu))
		observed = append(observed, max(-20, float64(threshold))+float64(chip)+side(mu)*8e-6)
	}
	return observed, []backend.Chain{{Stream: stream, Assumed: backend.Hypothesis{NoiseStd: math.Sqrt2}}}
}

// onEdge runs the first sweep several times, since a backend may have several ways to run it.
func (s *script) onEdge(ctx context.Context, code model.Code) {
	observed, chains := s.pixelsOnEdge(code.Chips())
	if s.Edge == BitEdge {
		observed, chains = s.bitsOnEdge(float64(code.Chips()[0]))
	}
	for i := range chains {
		chains[i].Spins = backend.Spins{Message: plus(s.K), Image: plus(s.N)}
	}
	s.do("Load", func() (any, error) {
		y, err := backend.Quantize(observed)
		if err != nil {
			return nil, err
		}
		return nil, s.batch.Load(ctx, []backend.Problem{{Observed: y, Image: plus(s.N)}})
	})
	for range s.Sweeps {
		s.do("Start", func() (any, error) { return nil, s.batch.Start(ctx, chains) })
		s.do("Run, on the thresholds", func() (any, error) { return s.batch.Run(ctx, backend.Span{Sweeps: 1, Every: 1}) })
		s.do("Spins", func() (any, error) { return s.batch.Spins(ctx) })
	}
}
