package simd

import "github.com/spinmark/spinmark/internal/sampler/rule"

// Pixels is the working state of one chain's sweep over the image.
type Pixels struct {
	Observed   *float32
	Spread     *int32
	Spins      *int8
	Draws      *uint16
	Neighbours *float32 // the sum of each pixel's lattice neighbours, or nil without a lattice
	Early      *int32   // as in Scan
	Thresholds *Thresholds
	Code       Prefetch // as in Scan

	Rows      *Row  // for each flip, its row of the code and its new spin; with room for every pixel
	Count     int   // the length of Rows
	SpreadSum int64 // Σ new spin·Spread over the flips
	SpinSum   int32 // Σ new spin over the flips
	EarlyStep int32

	Chip, Gain float32
	Prior      float32 // twice the prior's field; on a lattice it is multiplied by Neighbours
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

// Note flips a pixel and lists it.
func (p *Pixels) Note(mu int) {
	spin := -*at(p.Spins, mu)
	*at(p.Spins, mu) = spin
	*at(p.Rows, p.Count) = RowOf(mu, int(spin))
	p.Count++

	*at(p.Early, mu) -= int32(spin) * p.EarlyStep
	p.SpreadSum += int64(spin) * int64(*at(p.Spread, mu))
	p.SpinSum += int32(spin)
}
