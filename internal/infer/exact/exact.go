// Package exact computes posterior means without sampling. It enumerates the messages, and for
// each one sums over all images in polynomial time or by a transfer matrix.
package exact

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/model"
)

const (
	maxWork = 5e10 // multiply-adds, or minutes on one core
	// Messages are cut into at most 2^chunkBits chunks, whatever the threads, and merged in order.
	chunkBits = 6
	// A message this far below the best in log weight adds less than 1e-26 to a mean.
	negligible = 60
)

// Problem is a posterior to sum over.
type Problem struct {
	Code     model.Code
	Observed []float64
	Known    []int8 // the image, if the decoder is informed
	Width    int    // of the lattice; 0 for Curie–Weiss
	Assumed  backend.Hypothesis
}

// Means are the posterior means of the message bits and the pixels.
type Means struct {
	Message, Image []float64
}

// imageSum sums over images for one message. It holds scratch space for one goroutine.
type imageSum interface {
	// weight returns ln Σ_g prior(g) exp(−|rest − g|²/2σ²), up to a constant. Here rest is y − ξᵀx/√K.
	weight(rest []float64) float64
	// means gives the mean of g under the last call of weight.
	means(dst []float64)
}

// Check returns a *model.ParamError if the problem is too large.
func (p Problem) Check() error {
	_, err := p.summer()
	return err
}

func (p Problem) summer() (func() imageSum, error) {
	n, gain := len(p.Observed), 1/(p.Assumed.NoiseStd*p.Assumed.NoiseStd)
	var build func() imageSum
	work := 2 * float64(n)
	switch {
	case p.Known != nil:
		build = func() imageSum { return knownImage{p.Known, gain} }
	case p.Width == 0:
		nodes := auxiliaryNodes(n, p.Assumed.Coupling)
		work *= float64(len(nodes) + 20)
		build = func() imageSum { return newCurieWeiss(n, gain, nodes) }
	default:
		if err := checkLattice(n/p.Width, p.Width, p.Assumed.Coupling); err != nil {
			return nil, err
		}
		work *= float64(int(2)<<min(p.Width, n/p.Width) + 20)
		build = func() imageSum { return newLattice(n/p.Width, p.Width, gain, p.Assumed.Coupling) }
	}
	if most := int(math.Log2(maxWork / work)); p.Code.K() > most {
		return nil, refusef("enumerates all 2^K messages, and K = %d; with N = %d and this prior it can do K ≤ %d", p.Code.K(), n, most)
	}
	return build, nil
}

func refusef(format string, args ...any) error {
	return &model.ParamError{Name: "method", Reason: "exact " + fmt.Sprintf(format, args...) + "; use --method mcmc"}
}

// Solve returns the posterior means. It calls progress, from several goroutines, with the share that is done.
func Solve(ctx context.Context, p Problem, threads int, progress func(float64)) (Means, error) {
	build, err := p.summer()
	if err != nil {
		return Means{}, err
	}
	k, chips := p.Code.K(), p.Code.Chips()
	parts := make([]*total, 1<<min(chunkBits, k/2))
	length := uint64(1<<k) / uint64(len(parts))
	var done atomic.Int64
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(threads)
	for i := range parts {
		group.Go(func() (err error) {
			parts[i], err = enumerate(ctx, p, chips, build(), uint64(i)*length, length)
			progress(float64(done.Add(1)) / float64(len(parts)))
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return Means{}, err
	}
	all := parts[0]
	for _, part := range parts[1:] {
		all.add(part.level, part.weight, part.sums)
	}
	for i, sum := range all.sums {
		all.sums[i] = max(-1, min(1, sum/all.weight))
	}
	return Means{Message: all.sums[:k:k], Image: all.sums[k:]}, nil
}

// enumerate visits a stretch of the messages in Gray-code order, so that each changes one bit.
func enumerate(ctx context.Context, p Problem, chips []int8, images imageSum, first, count uint64) (*total, error) {
	k, n := p.Code.K(), p.Code.N()
	state, message := make([]float64, k+n), make([]int8, k)
	for j := range message {
		message[j] = 1 - 2*int8((first^first>>1)>>j&1)
		state[j] = float64(message[j])
	}
	spread, rest, root := p.Code.Spread(message), make([]float64, n), math.Sqrt(float64(k))
	t := &total{level: math.Inf(-1), sums: make([]float64, k+n)}
	for i := first; i < first+count; i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if i > first {
			j := bits.TrailingZeros64(i)
			state[j] = -state[j]
			change := 2 * int32(state[j])
			for mu, chip := range chips[j*n:][:n] {
				spread[mu] += change * int32(chip)
			}
		}
		for mu, y := range p.Observed {
			rest[mu] = y - float64(spread[mu])/root
		}
		if level := images.weight(rest); level > t.level-negligible {
			images.means(state[k:])
			t.add(level, 1, state)
		}
	}
	return t, nil
}

// total holds weighted sums, in units of exp(level).
type total struct {
	level, weight float64
	sums          []float64
}

func (t *total) add(level, weight float64, sums []float64) {
	if level > t.level {
		shrink := math.Exp(t.level - level)
		floats.Scale(shrink, t.sums)
		t.level, t.weight = level, t.weight*shrink
	}
	scale := math.Exp(level - t.level)
	floats.AddScaled(t.sums, scale, sums)
	t.weight += scale * weight
}

type knownImage struct {
	image []int8
	gain  float64 // 1/σ²
}

func (s knownImage) weight(rest []float64) float64 {
	squares := 0.0
	for mu, f := range s.image {
		squares += (rest[mu] - float64(f)) * (rest[mu] - float64(f))
	}
	return -s.gain * squares / 2
}

func (s knownImage) means(dst []float64) {
	for mu, f := range s.image {
		dst[mu] = float64(f)
	}
}

// likelihoods sets each pixel's weights for −1 and +1, the larger scaled to 1,
// and returns the logarithm of the factor taken out.
func likelihoods(dst [][2]float64, rest []float64, gain float64) float64 {
	squares := 0.0
	for mu, v := range rest {
		size := math.Abs(v)
		squares += (size - 1) * (size - 1)
		if other := math.Exp(-2 * gain * size); v > 0 {
			dst[mu] = [2]float64{other, 1}
		} else {
			dst[mu] = [2]float64{1, other}
		}
	}
	return -gain * squares / 2
}
