package observe

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Residual measures how well the states of the chains fit the observation.
var Residual = &core.Observable{Name: "residual", Chains: true, Watch: watchResidual}

func watchResidual(s *core.Subject) core.Observer {
	var total float64
	return core.Observer{
		Record: func(replicas []backend.Record, _ []backend.Overlap) {
			for _, record := range replicas {
				total += s.Residual(record)
			}
		},
		Code: func(c *codec.Codec, _ int) { c.Float(&total) },
		Measure: func(_ *core.Posterior, out core.Result) {
			if states := s.Stretch.Records(s.Stretch.End) * s.MeasuredReplicas(); states > 0 {
				noise := s.Assumed.NoiseStd
				out.Values[core.Residual] = total / (float64(states) * float64(s.Shape.N) * noise * noise)
			}
		},
	}
}
