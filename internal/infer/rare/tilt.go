package rare

import (
	"context"
	"slices"

	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/linear"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// tiltAll makes the draws of a job hard for a linear decoder. That errs through the other bits and the image
// as much as through the noise, so silencing its bit would give very uneven weights.
func tiltAll(ctx context.Context, job core.Job, draws []*draw) error {
	bits, points := make([]int, len(draws)), job.Shape.Problems
	for i, d := range draws {
		bits[i] = d.bit
	}
	filters, err := linear.Filters(ctx, job, bits)
	if err != nil {
		return err
	}
	messages := make([][]int8, len(draws)/points)
	core.Each(len(messages), len(draws), func(i int) { draws[i].tilt(filters[i]) })

	// Each point now has a message of its own, and a backend spreads one for each code at a time.
	for point := range points {
		for code := range messages {
			messages[code] = draws[code*points+point].Message
		}
		spreads, err := job.Batch.Spread(ctx, messages)
		if err != nil {
			return err
		}
		for code, spread := range spreads {
			draws[code*points+point].Spread = spread
		}
	}
	return nil
}

// tilt draws the other bits, the free pixels and the noise with their chances times exp(−λ·margin). The margin
// is the decoder's output times the true bit. It is a sum over all of those, so they stay independent.
func (d *draw) tilt(filter linear.Filter) {
	field, free := d.imageField()
	pull := -float64(d.Message[d.bit]) * d.strength(filter, field, free) // the tilt is exp(pull·output)

	d.Message = slices.Clone(d.Message)
	for k, factor := range filter.Bits {
		if k != d.bit {
			d.Message[k] = d.pulledSpin(rng.Message, k, 0, float64(pull*factor))
		}
	}
	sigma := d.NoiseStd()
	for mu, factor := range filter.Pixels {
		if free {
			d.Image[mu] = d.pulledSpin(rng.ImageStart, mu, field, float64(pull*factor))
		}
		z := d.Noise[mu]
		d.Noise[mu] += float64(pull * factor * sigma)
		d.logWeight += float64((z - d.Noise[mu]) * (z + d.Noise[mu]) / 2)
	}
}

// pulledSpin draws a sign whose true field is shifted by a pull, and makes up for that in the weight.
func (d *draw) pulledSpin(purpose rng.Purpose, site int, field, pull float64) int8 {
	sign, logSum := d.spin(purpose, site, field+pull)
	d.logWeight += logSum - logCosh(field) - float64(pull*float64(sign))
	return sign
}

// strength finds the λ at which the mean margin is 0, by bisection. Any λ gives the right mean, so 1% is near enough.
func (d *draw) strength(filter linear.Filter, field float64, free bool) float64 {
	sign, sigma := float64(d.Message[d.bit]), d.NoiseStd()
	own := filter.Bits[d.bit]
	others := slices.Concat(filter.Bits[:d.bit], filter.Bits[d.bit+1:])
	var noisePower, fixedImage float64
	for mu, factor := range filter.Pixels {
		noisePower += float64(factor * factor * sigma * sigma)
		if !free && !d.Informed {
			fixedImage += float64(factor * float64(d.Image[mu]))
		}
	}
	margin := func(strength float64) float64 {
		pull := -sign * strength
		output := fixedImage + meanSum(others, 0, pull) + float64(pull*noisePower)
		if free {
			output += meanSum(filter.Pixels, field, pull)
		}
		return own + float64(sign*output)
	}
	if margin(0) <= 0 || noisePower == 0 {
		return 0
	}
	low, high := 0.0, margin(0)/noisePower // there the noise alone cancels the margin
	for high-low > high/100 {
		if middle := float64((low + high) / 2); margin(middle) > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// meanSum returns the mean of Σ factor·s over independent signs, each with P(s) ∝ exp((field + pull·factor)·s).
func meanSum(factors []float64, field, pull float64) (sum float64) {
	means := make([]float32, len(factors))
	for i, factor := range factors {
		means[i] = float32(field + float64(pull*factor))
	}
	detmath.Tanh(means)
	for i, factor := range factors {
		sum += float64(factor * float64(means[i]))
	}
	return sum
}
