package simd

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/spinmark/spinmark/internal/sampler/rule"
)

func panelOf[T any](array *T, first int) *[Panel]T {
	return (*[Panel]T)(unsafe.Slice(array, first+Panel)[first:])
}

func scan(s *Scan) Stop {
	for s.First < s.End {
		if s.Count-int(at(s.Pulled, s.First/Panel).Next) > s.Backlog {
			return Backlog
		}
		catchUp(s)
		setMargins(s)
		if !visit(s) {
			return Unsettled
		}
		if s.Ahead == [2]uint64{} {
			s.First, s.Ahead = s.First+Panel, [2]uint64{^uint64(0), ^uint64(0)}
		}
	}
	return Finished
}

// catchUp adds to the panel's crosstalk the rows and the terms of all flips since it was last up to date.
func catchUp(s *Scan) {
	mark, now := at(s.Pulled, s.First/Panel), Mark{Next: int32(s.Count), Terms: s.Terms}
	if *mark == now {
		return
	}
	crosstalk := panelOf(s.Crosstalk, s.First)
	holdRows(s, s.First, s.Count-int(mark.Next))
	addHeldRows(s, s.First)
	spins, parities := s.Terms.Spins-mark.Terms.Spins, s.Terms.Parities-mark.Terms.Parities
	for i, parity := range panelOf(s.Parity, s.First) {
		// The parity term is −2·v·parities. The mask parity is all ones where v = −1, and turns −2 into +2.
		crosstalk[i] += s.BaseStep*spins - 2*parities + (4*parities)&parity
	}
	*mark = now
}

// setMargins fills Lanes for the present panel, whose crosstalk must be up to date.
func setMargins(s *Scan) {
	matched, image, crosstalk := panelOf(s.Matched, s.First), panelOf(s.Image, s.First), panelOf(s.Crosstalk, s.First)
	spins, draws, weight := panelOf(s.Spins, s.First), panelOf(s.Draws, s.First), s.Chip*s.Size
	for i := range Panel {
		field := float32(matched[i]*s.Size) - float32(crosstalk[i]) - float32(float32(image[i])*weight)
		gap := field - float32(float32(s.Bound.bits(draws[i])*int32(spins[i]))*s.Bound.slope)
		if gap > math.MaxInt16 {
			gap = math.MaxInt16
		} else if gap < math.MinInt16 {
			gap = math.MinInt16
		}
		s.Margin[LaneIndex(i)] = int16(gap) >> 1
	}
	s.Gap = s.Margin
}

// visit decides the panel's remaining sites in order, until none is left or maxScanFlips have flipped.
// It returns false at a site that the caller of Scan must decide.
func visit(s *Scan) bool {
	matched, image, crosstalk := panelOf(s.Matched, s.First), panelOf(s.Image, s.First), panelOf(s.Crosstalk, s.First)
	spins, draws, marked := panelOf(s.Spins, s.First), panelOf(s.Draws, s.First), panelOf(s.Marked, s.First)
	scale, limit := rule.Scale{Chip: s.Chip, Gram: s.Gram}, s.Count+maxScanFlips
	for word := range s.Ahead {
		for s.Ahead[word] != 0 && s.Count < limit {
			i := (64*word + bits.TrailingZeros64(s.Ahead[word])) % Panel
			s.Ahead[word] &= s.Ahead[word] - 1
			lane := LaneIndex(i) % Panel
			if (s.Gap[lane] < 0) == (spins[i] < 0) {
				continue
			}
			s.Site, s.SiteCrosstalk = int32(s.First+i), crosstalk[i]+2*int32(s.Margin[lane]-s.Gap[lane])
			cost := scale.MessageCost(spins[i], matched[i], image[i], s.SiteCrosstalk, s.Gain)
			flips, sure := s.Thresholds.Decide(cost, draws[i])
			if !sure || marked[i] {
				return false
			}
			if !flips {
				continue
			}
			s.Note(s.Site, s.SiteCrosstalk)
			for j, entry := range at(s.Near, s.First+i) {
				s.Gap[j] -= int16(spins[i]) * entry
			}
		}
	}
	return true
}
