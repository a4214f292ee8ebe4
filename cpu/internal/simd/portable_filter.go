package simd

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/internal/sampler/rule"
)

var portable = Set{
	Name:  "portable",
	Draws: draws, SumRows: sumRows, Pull: pull,
	Scan: scan, FilterPixels: filterPixels,
	Tabulate: tabulate, Regroup: regroup, Lookup: lookup,
}

func draws(dst *uint16, n int, counter *[4]uint32, key uint64) {
	out, c := unsafe.Slice(dst, (n+7)&^7), *counter
	for i := 0; i < n; i += 8 {
		c[0] = uint32(i / 8)
		b := rng.Philox(c, key)
		*(*[8]uint16)(out[i:]) = [8]uint16{
			uint16(b[0]), uint16(b[0] >> 16), uint16(b[1]), uint16(b[1] >> 16),
			uint16(b[2]), uint16(b[2] >> 16), uint16(b[3]), uint16(b[3] >> 16),
		}
	}
}

func logitBits(u uint16, fall float32) float32 {
	v := float32(u)
	return float32(int32(math.Float32bits(65536-float32(fall*v)) - math.Float32bits(v)))
}

func panelOf[T any](array *T, first int) *[Panel]T {
	return (*[Panel]T)(unsafe.Slice(array, first+Panel)[first:])
}

func scan(s *Scan, crosstalk *[Panel]int32, first int, mode Mode, most int) int {
	matched, image, spins, draws := panelOf(s.Matched, first), panelOf(s.Image, first), panelOf(s.Spins, first), panelOf(s.Draws, first)
	margin, change, scale := &s.Margin, &s.Change, rule.Scale{Chip: s.Chip, Gram: s.Gram}
	if mode == Fresh {
		for i := range Panel {
			bound := float32(logitBits(draws[i], s.Fall)*s.Slope) + s.Offset
			field := matched[i] - float32(float32(image[i])*s.Chip)
			gap := int64(float32(field*s.Size) - float32(float32(spins[i])*bound) - float32(crosstalk[i]))
			margin[i] = int16(max(math.MinInt16, min(math.MaxInt16, gap)))
		}
		*change, s.Count = [Panel]int16{}, 0
	}
	for word := range s.Ahead {
		for ; s.Ahead[word] != 0; s.Ahead[word] &= s.Ahead[word] - 1 {
			i := (64*word + bits.TrailingZeros64(s.Ahead[word])) % Panel
			if (change[i] > margin[i]) == (spins[i] < 0) {
				continue
			}
			flips, sure := s.Doubtful.Decide(scale.MessageCost(spins[i], matched[i], image[i], crosstalk[i]+int32(change[i]), s.Gain), draws[i])
			if mode == Accept {
				flips, mode = true, Resume
			} else if !sure {
				return i
			}
			if !flips {
				continue
			}
			s.Flips[s.Count] = Flip{int16(i), change[i]}
			step, row := -2*int16(spins[i]), &panelOf(s.Near, first)[i]
			for j := range change {
				change[j] += step * row[j]
			}
			if s.Count++; s.Count >= most {
				s.Ahead[word] &= s.Ahead[word] - 1
				return -1
			}
		}
	}
	return -1
}

func filterPixels(dst *uint64, words int, p *Pixels) {
	n := 64 * words
	out, observed, spread := unsafe.Slice(dst, words), unsafe.Slice(p.Observed, n), unsafe.Slice(p.Spread, n)
	spins, draws := unsafe.Slice(p.Spins, n), unsafe.Slice(p.Draws, n)
	var neighbours []float32
	if p.Neighbours != nil {
		neighbours = unsafe.Slice(p.Neighbours, n)
	}
	for w := range out {
		var mask uint64
		for mu := 64 * w; mu < 64*w+64; mu++ {
			prior := p.Prior
			if neighbours != nil {
				prior = float32(prior * neighbours[mu])
			}
			field := observed[mu] - float32(float32(spread[mu])*p.Chip)
			cost := float32(spins[mu]) * (float32(field*p.Gain) + prior)
			mask >>= 1
			if cost < float32(logitBits(draws[mu], p.Fall)*LogitSlope)+LogitOffset {
				mask |= 1 << 63
			}
		}
		out[w] = mask
	}
}
