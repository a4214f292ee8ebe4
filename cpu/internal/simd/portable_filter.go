package simd

import (
	"math"
	"unsafe"

	"github.com/spinmark/spinmark/internal/rng"
)

var portable = Set{
	Name:  "portable",
	Draws: draws, SumRows: sumRows, Pull: pull,
	Prepare: prepare, Flip: flip, FilterPixels: filterPixels,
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

func logitBits(u uint16) float32 {
	v := float32(u)
	return float32(int32(math.Float32bits(65536-v) - math.Float32bits(v)))
}

// topLimit is the largest float32 below 2³¹.
const topLimit = 1<<31 - 128

func prepare(s *Scan, matched *[Panel]float32, image, crosstalk *[Panel]int32, spins *[Panel]int8, draws *[Panel]uint16) {
	s.Crosstalk = *crosstalk
	for i := range Panel {
		bound := float32(logitBits(draws[i])*s.Slope) + s.Offset
		field := matched[i] - float32(float32(image[i])*s.Chip)
		limit := int64(float32(field*s.Size) - float32(float32(spins[i])*bound))
		s.Limit[i] = int32(max(math.MinInt32, min(topLimit, limit)))
	}
	s.compare(0)
}

func flip(s *Scan, row *[Panel]int16, step int32, word int) {
	for i := 64 * word; i < Panel; i++ {
		s.Crosstalk[i] += step * int32(row[i])
	}
	s.compare(word)
}

func (s *Scan) compare(word int) {
	for ; word < len(s.Above); word++ {
		var above uint64
		for i := 64 * word; i < 64*word+64; i++ {
			above = above>>1 | uint64(int64(s.Limit[i])-int64(s.Crosstalk[i]))&(1<<63)
		}
		s.Above[word] = above
	}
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
			if cost < float32(logitBits(draws[mu])*LogitSlope)+LogitOffset {
				mask |= 1 << 63
			}
		}
		out[w] = mask
	}
}
