package observe

import (
	"math"
	"slices"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/codec"
	"github.com/spinmark/spinmark/internal/infer/core"
)

// Profiles counts the overlaps of pairs of replicas in bins that follow their spread, as a part of the result.
var Profiles = &core.Observable{Name: "profiles", Chains: true, Watch: func(s *core.Subject) core.Observer {
	var both ProfilePair
	return core.Observer{
		Record: func(_ []backend.Record, overlaps []backend.Overlap) {
			for _, overlap := range overlaps {
				both[0].add((s.Shape.K - int(overlap.Message)) / 2)
				both[1].add((s.Shape.N - int(overlap.Image)) / 2)
			}
		},
		Code:    func(c *codec.Codec, _ int) { both.Code(c) },
		Measure: func(_ *core.Posterior, out core.Result) { out.Parts["profiles"] = codec.Encode(both.Code) },
	}
}}

// profileCells bounds the cells of a Profile.
const profileCells = 128

// Profile is a histogram of the distance between two replicas, which is the number of spins in
// which they differ. Its cells are as narrow as the range of the distances allows, and each keeps
// the sum of its distances, so the mean is exact. The order of additions does not matter.
type Profile struct {
	shift int // a cell holds 2^shift distances
	first int // the number of cells[0]
	cells []cell
}

type cell struct{ count, sum uint64 }

func (p *Profile) add(distance int) {
	i := distance>>p.shift - p.first
	if i < 0 || i >= len(p.cells) {
		p.cover(distance, distance, 0)
		i = distance>>p.shift - p.first
	}
	p.cells[i].count++
	p.cells[i].sum += uint64(distance)
}

// bounds returns the least and the greatest distance that the cells can hold.
func (p *Profile) bounds() (low, high int) {
	return p.first << p.shift, (p.first+len(p.cells))<<p.shift - 1
}

// cover makes room for the distances from low to high, in cells of at least 2^shift.
func (p *Profile) cover(low, high, shift int) {
	if len(p.cells) > 0 {
		ownLow, ownHigh := p.bounds()
		low, high, shift = min(low, ownLow), max(high, ownHigh), max(shift, p.shift)
	}
	for high>>shift-low>>shift >= profileCells {
		shift++
	}
	count := high>>shift - low>>shift + 1
	if shift == p.shift && count == len(p.cells) {
		return
	}
	old := *p
	*p = Profile{shift: shift, first: low >> shift, cells: make([]cell, count)}
	p.pour(&old)
}

// pour adds a profile that this one covers.
func (p *Profile) pour(other *Profile) {
	for i, c := range other.cells {
		to := &p.cells[(other.first+i)<<other.shift>>p.shift-p.first]
		to.count += c.count
		to.sum += c.sum
	}
}

func (p *Profile) merge(other *Profile) {
	if len(other.cells) > 0 {
		low, high := other.bounds()
		p.cover(low, high, other.shift)
		p.pour(other)
	}
}

// Distribution returns the density of overlaps between states of that many sites.
func (p *Profile) Distribution(sites int) []Bin {
	var total uint64
	for _, c := range p.cells {
		total += c.count
	}
	var bins []Bin
	for i, c := range slices.Backward(p.cells) {
		low := (p.first + i) << p.shift
		values := min(1<<p.shift, sites+1-low)
		if values < 1 || total == 0 { // only in a result that was altered
			continue
		}
		distance, width := float64(2*low+values-1)/2, float64(2*values)/float64(sites)
		if c.count > 0 {
			distance = float64(c.sum) / float64(c.count)
		}
		bins = append(bins, Bin{
			Overlap: 1 - 2*distance/float64(sites),
			Width:   width,
			Density: float64(c.count) / float64(total) / width,
		})
	}
	return bins
}

// ProfilePair holds P(q) and P(Q).
type ProfilePair [2]Profile

// Code stores a cell's sum as its excess over the least that it could be, which is 0 in cells of one distance.
func (pair *ProfilePair) Code(c *codec.Codec) {
	const distanceBits = 20 // more than model.MaxSize needs
	for side := range pair {
		p := &pair[side]
		codec.Count(c, &p.shift, distanceBits)
		codec.Count(c, &p.first, 1<<distanceBits>>p.shift)
		codec.Length(c, &p.cells, profileCells)
		for i := range p.cells {
			cell, low := &p.cells[i], uint64((p.first+i)<<p.shift)
			excess := cell.sum - cell.count*low
			codec.Count(c, &cell.count, math.MaxUint32)
			if p.shift > 0 {
				codec.Count(c, &excess, cell.count*(1<<p.shift-1))
			}
			cell.sum = cell.count*low + excess
		}
	}
}
