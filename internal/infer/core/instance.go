package core

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

// Instance is what a simulation has drawn for one point of one realization. Points share these
// slices, so they must not change.
type Instance struct {
	model.Params
	Seed           uint64
	Realization    uint32
	Message, Image []int8
	Spread         []int32   // ξᵀs
	Noise          []float64 // z, in units of σ₀
}

// Problem returns the posterior that a decoder faces.
func (in Instance) Problem() (Problem, error) {
	observed, err := backend.Quantize(model.Observe(in.Image, in.Spread, in.K(), in.Noise, in.NoiseStd()))
	return Problem{
		Problem:     backend.Problem{Observed: observed, Message: in.Message, Image: in.Image},
		Assumed:     backend.Hypothesis{NoiseStd: in.AssumedNoiseStd(), Coupling: in.Coupling},
		Key:         PointKey(in.Seed, in.Params),
		Realization: in.Realization,
		Truth:       NewTruth(in.Params, in.Image, in.Spread, in.Noise),
		Origin:      &in,
	}, err
}
