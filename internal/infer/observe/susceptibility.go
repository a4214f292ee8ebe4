package observe

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Susceptibility measures the spin-glass susceptibility χ from sets of four replicas.
// Those split into pairs in three ways, and each has ⟨((x¹ − x²)·(x³ − x⁴))²⟩ = 4Kχ.
var Susceptibility = &core.Observable{Name: "susceptibility", Chains: true, Watch: watchSusceptibility}

func watchSusceptibility(s *core.Subject) core.Observer {
	var total int64
	return core.Observer{
		Record: func(_ []backend.Record, overlaps []backend.Overlap) {
			for _, quad := range s.Quads {
				split := func(i int) int64 { return int64(overlaps[quad[i]].Message + overlaps[quad[i+1]].Message) }
				a, b, c := split(0), split(2), split(4)
				total += (a-b)*(a-b) + (b-c)*(b-c) + (c-a)*(c-a)
			}
		},
		Code: func(c *codec.Codec, _ int) { codec.Count(c, &total, math.MaxInt64) },
		Measure: func(_ *core.Posterior, out core.Result) {
			if terms := 3 * len(s.Quads) * s.Stretch.Records(s.Stretch.End); terms > 0 {
				out.Values[core.Susceptibility] = float64(total) / (float64(terms) * 4 * float64(s.Shape.K))
			}
		},
	}
}
