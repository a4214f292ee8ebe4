package infer

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Normal fills in the defaults, and clears the settings that the algorithm does not use.
func Normal(s core.Settings) core.Settings {
	algorithm := AlgorithmOf(s)
	for _, row := range core.Table {
		if algorithm.Uses(row) {
			row.Fill(&s)
		} else {
			row.Set(&s, nil)
		}
	}
	return s
}

// Validate returns a *model.ParamError for the first setting that is out of range.
func Validate(given core.Settings) error {
	s, algorithm := Normal(given), AlgorithmOf(given)
	if !slices.Contains(Methods(), string(s.Method)) {
		return core.Refusef("method", "%q is unknown; use one of %s", s.Method, strings.Join(Methods(), ", "))
	}
	for _, row := range core.Table {
		switch used := algorithm.Uses(row); {
		case !used && row.Refusal != "" && row.Given(given):
			return core.Refusef(cmp.Or(row.Switch, row.Flag), "%s", row.Refusal)
		case used && (row.Given(s) || !row.Optional()):
			if err := row.Check(s); err != nil {
				return err
			}
		}
	}
	if s.RareErrors && (s.Traces || s.Dynamics || s.Stability) {
		return core.Refusef("rare-errors",
			"changes the instances, which would bias --traces, --dynamics and --stability; measure those in another run")
	}
	if algorithm.Validate == nil {
		return nil
	}
	return algorithm.Validate(s)
}

// Shape completes a shape that holds the fields of backend.ShapeOf, and Problems. The settings must be valid.
func Shape(s core.Settings, shape backend.Shape) backend.Shape {
	return AlgorithmOf(s).Shape(Normal(s), shape).Normal()
}

// Supported returns a *model.ParamError if the backend lacks something that a shape needs.
func Supported(shape backend.Shape, info backend.Info) error {
	switch {
	case shape.Update == backend.Metropolis && !info.Metropolis:
		return core.Refusef("update", "metropolis is not offered by the %s backend; use heat-bath", info.Name)
	case shape.Perturb && !info.Perturbation:
		return core.Refusef("stability", "is not offered by the %s backend", info.Name)
	case shape.History && !info.History:
		return core.Refusef("dynamics", "is not offered for AMP by the %s backend", info.Name)
	}
	return nil
}
