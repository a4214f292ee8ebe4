package observe

import "github.com/spinmark/spinmark/internal/infer/core"

// Dynamics is not built yet.
var Dynamics = &core.Observable{Name: "dynamics", Watch: func(*core.Subject) core.Observer { return core.Observer{} }}
