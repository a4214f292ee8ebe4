// Package linear holds the classical decoders, which treat the image as noise.
package linear

import "github.com/spinmark/spinmark/internal/infer/core"

// MatchedFilter and LMMSE are --method matched-filter and --method lmmse.
var MatchedFilter, LMMSE = declare("matched-filter"), declare("lmmse")

func declare(method core.Method) *core.Algorithm {
	return &core.Algorithm{
		Method: method, Flags: []string{"rare-errors"},
		Validate: func(core.Settings) error { return core.Refusef("method", "%s is not built yet", method) },
	}
}
