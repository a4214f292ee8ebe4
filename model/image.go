package model

import (
	"context"
	"math/bits"
	"slices"

	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// DrawImage returns an exact draw from the true prior of a valid p. Both signs of the
// magnetisation are equally likely. A lattice image is slowest to draw near the critical α₀ = 0.4407.
func DrawImage(p Params, seed uint64, realization uint32) []int8 {
	image, _ := DrawImageContext(context.Background(), p, seed, realization)
	return image
}

// DrawImageContext is DrawImage, but gives up with the context's error. A large lattice can take a minute.
func DrawImageContext(ctx context.Context, p Params, seed uint64, realization uint32) ([]int8, error) {
	stream := disorder(p.K(), p.N, seed, realization)
	if p.Prior == Lattice {
		return drawLattice(ctx, p.Width(), p.TrueCoupling, stream), ctx.Err()
	}
	return drawCurieWeiss(p.N, p.TrueCoupling, stream), nil
}

// drawCurieWeiss draws the number of +1 pixels from its marginal, then places them at random.
func drawCurieWeiss(n int, coupling float64, stream rng.Stream) []int8 {
	weight := make([]float64, n+1)
	logChoose := 0.0
	for up := range weight {
		if up > 0 {
			logChoose += detmath.Log(float64(n-up+1) / float64(up))
		}
		sum := float64(2*up - n)
		weight[up] = logChoose + coupling*sum*sum/float64(2*n)
	}
	top, total := slices.Max(weight), 0.0
	for up, w := range weight {
		total += detmath.Exp(w - top)
		weight[up] = total
	}
	ups, _ := slices.BinarySearch(weight, total*stream.Uniform(rng.ImageSum, 0, 0))

	image := make([]int8, n)
	for mu := range image {
		b := stream.Block(rng.ImageShuffle, 0, uint32(mu))
		place, _ := bits.Mul64(uint64(b[1])<<32|uint64(b[0]), uint64(n-mu))
		image[mu] = -1
		if int(place) < ups {
			image[mu] = 1
			ups--
		}
	}
	return image
}
