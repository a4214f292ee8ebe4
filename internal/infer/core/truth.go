package core

import (
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/sampler/rule"
	"github.com/spinmark/spinmark/model"
)

// Truth is what a simulation knows of an instance beyond its message and image.
type Truth struct {
	Record   backend.Record // of the true state; only Magnetisation and Bonds are set
	Residual float64        // |y − f − ξᵀs/√K|²
	Disorder Disorder
	Matched  bool // as Point.Matched
}

// Disorder says how typical an instance is. With the unit noise z, the image f, c = ξᵀs/√K and the
// sign ε of Σf, it holds the means over pixels of εf, z² − 1, c² − 1, zc, zf, fc, εz and εc.
// All but the first have an expectation of 0.
type Disorder [8]float32

// Code lays the disorder out.
func (d *Disorder) Code(c *codec.Codec) { c.Floats(new(d[:]), len(d)) }

// NewTruth describes an instance from its image, its spread message ξᵀs and its unit noise.
func NewTruth(p model.Params, image []int8, spread []int32, noise []float64) *Truth {
	var zz, zc, zf, z float64
	var cc, fc, c, f int64
	for mu, unit := range noise {
		chip, pixel := int64(spread[mu]), int64(image[mu])
		zz += float64(unit * unit)
		zc += float64(unit * float64(chip))
		zf += float64(unit * float64(pixel))
		z += unit
		cc, fc, c, f = cc+chip*chip, fc+pixel*chip, c+chip, f+pixel
	}
	truth := &Truth{Record: backend.Record{Magnetisation: int32(f)}, Residual: zz * p.NoiseStd() * p.NoiseStd()}
	truth.Matched = Point{Model: &p}.Matched()
	if p.Prior == model.Lattice {
		for mu, pixel := range image {
			truth.Record.Bonds += int32(pixel) * rule.Neighbours(image, p.Width(), mu)
		}
		truth.Record.Bonds /= 2
	}
	n, k, sign := float64(p.N), float64(p.K()), math.Copysign(1, float64(f))
	root := math.Sqrt(k)
	sums := [...]float64{
		sign * float64(f), zz - n, float64(cc)/k - n, zc / root, zf, float64(fc) / root, sign * z, sign * float64(c) / root,
	}
	for i, sum := range sums {
		truth.Disorder[i] = float32(sum / n)
	}
	return truth
}

// MagnetisationWeights returns ln Σ exp(α(Σf)²/2N) over the images of n pixels, by the number of those that are +1.
func MagnetisationWeights(n int, coupling float64) []float64 {
	logWeights, logWays := make([]float64, n+1), 0.0
	for up := range logWeights {
		if up > 0 {
			logWays += detmath.Log(float64(n-up+1) / float64(up))
		}
		sum := float64(2*up - n)
		logWeights[up] = logWays + coupling*sum*sum/float64(2*n)
	}
	return logWeights
}

// MeanMagnetisation returns the expectation of |Σf|/N under the Curie–Weiss prior, by an exact sum.
func MeanMagnetisation(n int, coupling float64) float64 {
	logWeights := MagnetisationWeights(n, coupling)
	top := slices.Max(logWeights)
	var total, size float64
	for up, logWeight := range logWeights {
		weight := detmath.Exp(logWeight - top)
		total += weight
		size += float64(weight * math.Abs(float64(2*up-n)))
	}
	return size / total / float64(n)
}
