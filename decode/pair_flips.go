package decode

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/numeric/detmath"
	"github.com/spinmark/spinmark/internal/numeric/rng"
)

// pairFlipper adds a move to a batch on one code. Where two rows nearly cancel, flipping both bits
// costs little while flipping either costs much, so the sampler alone would never do it. Each
// move is a heat bath on a pair chosen without regard to the state, so the posterior stays exact.
type pairFlipper struct {
	backend.Batch
	job    *job
	chains []backend.Chain
	sums   []backend.Sums // taken from the batch before a restart would clear them
}

func (p *pairFlipper) restart(ctx context.Context, chains []backend.Chain) error {
	p.chains, p.sums = slices.Clone(chains), nil
	return p.Batch.Start(ctx, chains)
}

func (p *pairFlipper) Assume(ctx context.Context, assumed []backend.Hypothesis) error {
	for i, h := range assumed {
		p.chains[i].Assumed = h
	}
	return p.Batch.Assume(ctx, assumed)
}

func (p *pairFlipper) TakeSums(ctx context.Context) ([]backend.Sums, error) {
	sums, err := p.Batch.TakeSums(ctx)
	if err != nil {
		return nil, err
	}
	for i, earlier := range p.sums {
		for k, sum := range earlier.Message {
			sums[i].Message[k] += sum
		}
		for mu, sum := range earlier.Image {
			sums[i].Image[mu] += sum
		}
	}
	p.sums = nil
	return sums, nil
}

// Run moves first, so that the trace still describes the states that it leaves.
func (p *pairFlipper) Run(ctx context.Context, span backend.Span) (backend.Trace, error) {
	if span.First%stepSweeps == 0 {
		if err := p.move(ctx, uint32(span.First)); err != nil {
			return backend.Trace{}, err
		}
	}
	return p.Batch.Run(ctx, span)
}

func (p *pairFlipper) move(ctx context.Context, sweep uint32) error {
	spins, err := p.Spins(ctx)
	if err != nil {
		return err
	}
	moved := false
	for i := range p.chains {
		spread, err := p.Spread(ctx, [][]int8{spins[i].Message})
		if err != nil {
			return err
		}
		p.chains[i].Spins = spins[i]
		moved = p.flipPairs(p.chains[i], spread[0], sweep) || moved
	}
	if !moved {
		return nil
	}
	if p.sums, err = p.TakeSums(ctx); err != nil {
		return err
	}
	return p.Batch.Start(ctx, p.chains)
}

// flipPairs offers each correlated row one partner, and changes the chain's message in place.
func (p *pairFlipper) flipPairs(c backend.Chain, spread []int32, sweep uint32) (moved bool) {
	rows, x, root := p.job.rows, c.Spins.Message, math.Sqrt(float64(len(c.Spins.Message)))
	rest := make([]float64, len(spread)) // y − g − ξᵀx/√K
	for mu, y := range p.job.observed {
		rest[mu] = y - float64(c.Spins.Image[mu]) - float64(spread[mu])/root
	}
	stream := rng.Stream{Key: rng.Key(c.Stream.Key, "pair flips"), Lane: c.Stream.Lane}
	var columns []int
	var shifts []float64
	for _, a := range rows.members {
		pick := stream.Block(rng.Auxiliary, sweep, uint32(a))[0]
		b := rows.partners[a][pick%uint32(len(rows.partners[a]))]
		// Flipping both changes only the columns where x_a ξ_a = x_b ξ_b.
		mask := uint32(int32(x[a]*x[b]) >> 1)
		columns, shifts = columns[:0], shifts[:0]
		rise := 0.0
		for i, word := range rows.rows[a] {
			for same := ^(word ^ rows.rows[b][i] ^ mask); same != 0; same &= same - 1 {
				bit := bits.TrailingZeros32(same)
				if mu := 32*i + bit; mu < len(rest) {
					shift := float64(4*x[a]*(1-2*int8(word>>bit&1))) / root
					columns, shifts = append(columns, mu), append(shifts, shift)
					rise += float64(shift * (rest[mu] + rest[mu] + shift))
				}
			}
		}
		chance := 1 / (1 + detmath.Exp(rise/(2*c.Assumed.NoiseStd*c.Assumed.NoiseStd)))
		if stream.Uniform(rng.Exchange, sweep, uint32(a)) < chance {
			x[a], x[b], moved = -x[a], -x[b], true
			for i, mu := range columns {
				rest[mu] += shifts[i]
			}
		}
	}
	return moved
}
