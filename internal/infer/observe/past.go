package observe

import (
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Past measures the overlap of each replica's last message with its own, half of the sweeps before.
var Past = &core.Observable{Name: "past", Chains: true, Watch: watchPast}

func watchPast(s *core.Subject) core.Observer {
	if s.Stretch.Sweeps() < 2 {
		return core.Observer{}
	}
	half, end := s.Stretch.Half(), s.Stretch.End
	earlier, dot := make([][]int8, s.MeasuredReplicas()), int64(0)
	return core.Observer{
		Pauses: []int{half, end},
		Pause: func(position int, replicas []backend.Spins, _ *core.Posterior) {
			for i, now := range replicas {
				if position == half {
					earlier[i] = slices.Clone(now.Message)
					continue
				}
				for k, spin := range earlier[i] {
					dot += int64(spin * now.Message[k])
				}
			}
		},
		Code: func(c *codec.Codec, position int) {
			c.Signed(&dot)
			if position >= half && position < end {
				for i := range earlier {
					c.Spins(&earlier[i], s.Shape.K)
				}
			}
		},
		Measure: func(_ *core.Posterior, out core.Result) {
			out.Values[core.QPast] = float64(dot) / float64(len(earlier)*s.Shape.K)
		},
	}
}
