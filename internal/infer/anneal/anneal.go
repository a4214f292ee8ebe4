// Package anneal is the algorithm that measures the free energy.
package anneal

import "github.com/spinmark/spinmark/internal/infer/core"

// The estimates of ln Z/N.
const (
	Forward core.Quantity = "free_energy_forward"
	Reverse core.Quantity = "free_energy_reverse"
)

// Algorithm is --method anneal.
var Algorithm = &core.Algorithm{
	Method: "anneal", Flags: []string{"sweeps"}, Quantities: []core.Quantity{Forward, Reverse},
	Validate: func(core.Settings) error { return core.Refusef("method", "anneal is not built yet") },
}
