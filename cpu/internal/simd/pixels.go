package simd

import "github.com/spinmark/spinmark/internal/sampler/rule"

// Pixels is the input of the pixel filter.
type Pixels struct {
	Observed   *float32
	Spread     *int32
	Spins      *int8
	Draws      *uint16
	Neighbours *float32 // nil for 1 at every site
	Chip, Gain float32
	Prior      float32 // times Neighbours
	Bound      Bound   // in units of cost, with slack for rounding
}

func (p *Pixels) prior(mu int) float32 {
	if p.Neighbours == nil {
		return p.Prior
	}
	return float32(p.Prior * *at(p.Neighbours, mu))
}

// Cost is rule.PixelCost of a site.
func (p *Pixels) Cost(mu int) float32 {
	return rule.Scale{Chip: p.Chip}.PixelCost(*at(p.Spins, mu), *at(p.Observed, mu), *at(p.Spread, mu), p.Gain, p.prior(mu))
}

// Decide lists the candidates that surely flip, with their new spins, and returns how many there are.
// It stops at the first candidate that the table does not settle, and returns it and the rest.
// There must be room in dst for all.
func (p Pixels) Decide(dst *Row, candidates []int32, table *Thresholds) (n int, rest []int32) {
	for i, site := range candidates {
		mu := int(site)
		spin := *at(p.Spins, mu)
		// This is p.Cost, which the compiler finds too long to inline.
		cost := rule.Scale{Chip: p.Chip}.PixelCost(spin, *at(p.Observed, mu), *at(p.Spread, mu), p.Gain, p.prior(mu))
		flips, sure := table.Decide(cost, *at(p.Draws, mu))
		if !sure {
			return n, candidates[i:]
		}
		// Writing every candidate and counting only the flips avoids a branch that is hard to predict.
		*at(dst, n) = RowOf(mu, -int(spin))
		step := 0
		if flips {
			step = 1
		}
		n += step
	}
	return n, nil
}
