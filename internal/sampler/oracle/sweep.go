package oracle

import (
	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// code is ξ, row by row.
type code [][]int8

// spread returns ξᵀv.
func spread[T int8 | int16](xi code, v []T) []int32 {
	out := make([]int32, len(xi[0]))
	for k, row := range xi {
		for mu, chip := range row {
			out[mu] += int32(chip) * int32(v[k])
		}
	}
	return out
}

// match returns ξv.
func match(xi code, v []int16) []int32 {
	out := make([]int32, len(xi))
	for k, row := range xi {
		out[k] = int32(dot(row, v))
	}
	return out
}

func dot[A, B int8 | int16 | int32](a []A, b []B) int64 {
	var sum int64
	for i, v := range a {
		sum += int64(v) * int64(b[i])
	}
	return sum
}

type chain struct {
	backend.Chain
	xi      code
	problem backend.Problem
	sums    backend.Sums
}

// sweep is the definition of the sampler: each message bit may flip in turn, and then the pixels.
func (c *chain) sweep(shape backend.Shape, t uint32, flips *backend.Flips) {
	x, g, y := c.Spins.Message, c.Spins.Image, c.problem.Observed
	stream, scale, gain := rng.Stream(c.Stream), rule.NewScale(shape.K), rule.Gain(c.Assumed)

	watermark := spread(c.xi, x)
	for k, row := range c.xi {
		matched := rule.Matched(dot(row, y.Values), y.Shift, shape.K)
		crosstalk := dot(row, watermark) - int64(shape.N)*int64(x[k])
		cost := scale.MessageCost(x[k], matched, int32(dot(row, g)), int32(crosstalk), gain)
		if cost < rule.Threshold(shape.Update, rule.Draw(stream, rng.MessageHigh, t, k)) {
			x[k] = -x[k]
			flips.Message++
			for mu, chip := range row {
				watermark[mu] += int32(2 * x[k] * chip)
			}
		}
	}
	if shape.Informed {
		return
	}

	update := func(mu int, prior float32) {
		cost := scale.PixelCost(g[mu], rule.Observed(y.Values[mu], y.Shift), watermark[mu], gain, prior)
		if cost < rule.Threshold(shape.Update, rule.Draw(stream, rng.ImageHigh, t, mu)) {
			g[mu] = -g[mu]
			flips.Image++
		}
	}
	if shape.Prior == model.CurieWeiss {
		prior := rule.CurieWeissPrior(stream, t, c.Assumed.Coupling, magnetisation(g), shape.N)
		for mu := range g {
			update(mu, prior)
		}
		return
	}
	for colour := range 2 {
		for mu := range g {
			if rule.Colour(shape.Width, mu) == colour {
				update(mu, rule.LatticePrior(c.Assumed.Coupling, rule.Neighbours(g, shape.Width, mu)))
			}
		}
	}
}

func magnetisation(g []int8) int32 {
	var sum int32
	for _, v := range g {
		sum += int32(v)
	}
	return sum
}

func (c *chain) record(shape backend.Shape) backend.Record {
	g, y := c.Spins.Image, c.problem.Observed.Values
	watermark := spread(c.xi, c.Spins.Message)
	r := backend.Record{
		Message:       int32(dot(c.problem.Message, c.Spins.Message)),
		Image:         int32(dot(c.problem.Image, g)),
		Magnetisation: magnetisation(g),
		SignalImage:   dot(y, g),
		SignalSpread:  dot(y, watermark),
		ImageSpread:   dot(g, watermark),
		SpreadSpread:  dot(watermark, watermark),
	}
	if shape.Prior == model.Lattice {
		for mu, v := range g {
			r.Bonds += int32(v) * rule.Neighbours(g, shape.Width, mu)
		}
		r.Bonds /= 2
	}
	return r
}
