package model

import (
	"math"

	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// Instance is a decoding problem, with its answer where that is known.
type Instance struct {
	Code     Code
	Observed []float64 // y
	Message  []int8    // s, or nil
	Image    []int8    // f, or nil
}

// Draw returns the instance that a simulation with this seed uses for a point and a realization.
//
// Points of equal N and K share the code, the message and the unit noise z, and also the image
// if α₀ is equal. Differences between such points are therefore paired.
func Draw(p Params, seed uint64, realization uint32) (Instance, error) {
	if err := p.Validate(); err != nil {
		return Instance{}, err
	}
	k := p.K()
	in := Instance{
		Code:    DrawCode(k, p.N, seed, realization),
		Message: DrawMessage(k, p.N, seed, realization),
		Image:   DrawImage(p, seed, realization),
	}
	in.Observed = Observe(in.Image, in.Code.Spread(in.Message), k, DrawNoise(k, p.N, seed, realization), p.NoiseStd())
	return in, nil
}

// DrawMessage returns k fair signs.
func DrawMessage(k, n int, seed uint64, realization uint32) []int8 {
	message, bits := make([]int8, k), make([]uint32, (k+31)/32)
	disorder(k, n, seed, realization).Words(bits, rng.Message, 0)
	unpack(message, bits)
	return message
}

// DrawNoise returns z, n standard Gaussian numbers.
func DrawNoise(k, n int, seed uint64, realization uint32) []float64 {
	z, stream := make([]float64, n), disorder(k, n, seed, realization)
	for mu := range z {
		z[mu] = stream.Normal(rng.Noise, 0, uint32(mu))
	}
	return z
}

// Observe returns y = f + spread/√K + σ₀z, where spread is ξᵀs.
func Observe(image []int8, spread []int32, k int, noise []float64, noiseStd float64) []float64 {
	y, root := make([]float64, len(image)), math.Sqrt(float64(k))
	for mu, f := range image {
		y[mu] = float64(f) + float64(spread[mu])/root + float64(noiseStd*noise[mu])
	}
	return y
}

func disorder(k, n int, seed uint64, realization uint32) rng.Stream {
	return rng.Stream{Key: rng.Key(seed, "disorder", float64(k), float64(n)), Realization: realization}
}
