package observe

import (
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Disorder keeps the core.Disorder of a drawn instance as a part of its result, for the control variates.
var Disorder = &core.Observable{Name: "disorder", Watch: func(s *core.Subject) core.Observer {
	if s.Truth == nil {
		return core.Observer{}
	}
	return core.Observer{Measure: func(_ *core.Posterior, out core.Result) {
		out.Parts["disorder"] = codec.Encode(s.Truth.Disorder.Code)
	}}
}}
