package observe

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Drift measures how the error rates change in the second half of the sweeps.
var Drift = &core.Observable{Name: "drift", Chains: true, Watch: watchDrift}

func watchDrift(s *core.Subject) core.Observer {
	if s.Stretch.Sweeps() < 2 {
		return core.Observer{}
	}
	var halfErrors [2]int64 // of the means from the first half, as in core.Score
	return core.Observer{
		Pauses: []int{s.Stretch.Half()},
		Pause: func(_ int, _ []backend.Spins, soFar *core.Posterior) {
			for i, side := range soFar.Sides {
				if side.Truth != nil {
					halfErrors[i] = core.Compare(side.Pooled, side.Truth).HalfErrors
				}
			}
		},
		Code: func(c *codec.Codec, _ int) {
			codec.Count(c, &halfErrors[0], math.MaxInt64)
			codec.Count(c, &halfErrors[1], math.MaxInt64)
		},
		Measure: func(p *core.Posterior, out core.Result) {
			for i, side := range p.Sides {
				if side.Truth != nil {
					_, ber := p.Accuracy(i)
					out.Values[side.Drift] = float64(halfErrors[i])/float64(2*len(side.Truth)) - ber
				}
			}
		},
	}
}
