package rare

import (
	"context"
	"math"
	"slices"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/linear"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

// Redraw replaces each problem of a job, before it is loaded, with one that is hard for one bit.
func Redraw(ctx context.Context, job core.Job) (Targets, error) {
	draws := make([]*draw, len(job.Problems))
	for i, p := range job.Problems {
		if p.Origin == nil {
			return nil, core.Refusef("rare-errors", "needs instances that a study draws")
		}
		draws[i] = newDraw(*p.Origin)
	}
	if !linear.Is(job.Settings.Method) {
		core.Each(len(draws)/job.Shape.Problems, len(draws), func(i int) { draws[i].silence() })
	} else if err := tiltAll(ctx, job, draws); err != nil {
		return nil, err
	}

	targets := make(Targets, len(draws))
	for i, d := range draws {
		changed, err := d.Problem()
		if err != nil {
			return nil, err
		}
		changed.State, changed.Origin = job.Problems[i].State, nil
		job.Problems[i], targets[i] = changed, d.target
	}
	return targets, nil
}

// draw is an instance that is being made hard for one bit of its message.
type draw struct {
	core.Instance
	target
	stream rng.Stream
}

// newDraw copies an instance, and picks the bit. That is the same for all points of a realization.
func newDraw(in core.Instance) *draw {
	in.Image, in.Noise = slices.Clone(in.Image), slices.Clone(in.Noise)
	key := rng.Key(in.Seed, "rare errors", float64(in.K()), float64(in.N))
	d := &draw{Instance: in, stream: rng.Stream{Key: key, Realization: in.Realization}}
	d.bit = int(d.stream.Uniform(rng.Code, 0, 0) * float64(in.K()))
	return d
}

// imageField returns the field φ that makes the pixels independent, each with P(f) ∝ exp(φf). It returns false
// where a weight holds the image fixed: the decoder knows it, or the prior has no such field.
func (d *draw) imageField() (field float64, free bool) {
	if d.Informed || d.Prior != model.CurieWeiss {
		return 0, false
	}
	sum, n := 0, float64(d.N)
	for _, f := range d.Image {
		sum += int(f)
	}
	// Given the image, φ is N(α₀Σf/N, α₀/N).
	scatter := float64(math.Sqrt(d.TrueCoupling/n) * d.stream.Normal(rng.Auxiliary, 0, 0))
	return d.TrueCoupling*float64(sum)/n + scatter, true
}

// spin draws a sign with P(s) ∝ exp(field·s). It also returns ln 2cosh(field), which normalises that.
func (d *draw) spin(purpose rng.Purpose, site int, field float64) (sign int8, logSum float64) {
	sign, odds := int8(math.Copysign(1, field)), detmath.Exp(-2*math.Abs(field)) // of the other sign
	if d.stream.Uniform(purpose, 0, uint32(site)) < odds/(1+odds) {
		sign = -sign
	}
	return sign, math.Abs(field) + detmath.Log(1+odds)
}

// logCosh returns ln 2cosh x.
func logCosh(x float64) float64 { return math.Abs(x) + detmath.Log(1+detmath.Exp(-2*math.Abs(x))) }
