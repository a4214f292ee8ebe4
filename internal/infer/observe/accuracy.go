// Package observe holds the measurements that do not steer a chain, one core.Observable a file.
// Each takes effect through a line in infer.Catalogue. docs/diagnostics.md defines the quantities.
package observe

import "github.com/spinmark/spinmark/internal/infer/core"

// Accuracy compares the posterior means with the truth.
var Accuracy = &core.Observable{
	Name:  "accuracy",
	Watch: func(*core.Subject) core.Observer { return core.Observer{Measure: measureAccuracy} },
}

func measureAccuracy(p *core.Posterior, out core.Result) {
	out.Values[core.Magnetisation] = magnetisation(p.Sides[1], p.Unit)
	for i, side := range p.Sides {
		if side.Truth == nil {
			continue
		}
		out.Values[side.M], out.Values[side.BER] = p.Corrected(i, out)
		if q, measured := out.Values[side.Q]; measured {
			out.Values[side.Gap] = out.Values[side.M] - q
		}
	}
}

// magnetisation takes the sign of the true image's, since that has either sign with equal chance.
func magnetisation(image core.Side, unit float64) float64 {
	var sum, truth int64
	for _, s := range image.Pooled {
		sum += s
	}
	for _, f := range image.Truth {
		truth += int64(f)
	}
	if truth < 0 {
		sum = -sum
	}
	return float64(sum) / (unit * float64(len(image.Pooled)))
}
