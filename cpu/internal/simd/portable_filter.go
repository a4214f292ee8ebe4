package simd

import (
	"math/bits"
	"unsafe"

	"github.com/spinmark/spinmark/internal/numeric/rng"
)

var portable = Set{
	Name:  "portable",
	Draws: draws, SumRows: sumRows, Pull: pull,
	Scan: scan, FilterPixels: filterPixels, FlipPixels: flipPixels, Repack: repack,
	Tabulate: tabulate, Regroup: regroup, Lookup: byPlanes(lookup),
	LookupCost: 50, RegroupCost: 30, GramCost: 4,
}

func draws(dst *uint16, n int, heads *Head, sweepProduct, key uint64) {
	out := unsafe.Slice(dst, (n+7)&^7)
	for i := 0; i < n; i += 8 {
		head, place := at(heads, i/HeadSites), headPlace(i/8%8)
		k0, k1 := uint32(key)+rng.Weyl0, uint32(key>>32)+rng.Weyl1
		c1, c3 := high(head.Words[place]), uint32(sweepProduct)
		c0, c2 := uint32(0), high(sweepProduct)^uint32(head.Words[place])^k1
		p0 := head.Product[place]
		for range rng.Rounds - 2 {
			k0 += rng.Weyl0
			k1 += rng.Weyl1
			p1 := rng.Mul1 * uint64(c2)
			c0, c1, c2, c3 = high(p1)^c1^k0, uint32(p1), high(p0)^c3^k1, uint32(p0)
			p0 = rng.Mul0 * uint64(c0)
		}
		*(*[8]uint16)(out[i:]) = [8]uint16{
			uint16(c0), uint16(c0 >> 16), uint16(c1), uint16(c1 >> 16),
			uint16(c2), uint16(c2 >> 16), uint16(c3), uint16(c3 >> 16),
		}
	}
}

func filterPixels(dst *int32, among *uint64, words int, p *Pixels) int {
	found := 0
	for word, pixels := range unsafe.Slice(among, words) {
		for ; pixels != 0; pixels &= pixels - 1 {
			mu := 64*word + bits.TrailingZeros64(pixels)
			if p.Cost(mu) < float32(p.Bound.bits(*at(p.Draws, mu)))*p.Bound.slope {
				*at(dst, found) = int32(mu)
				found++
			}
		}
	}
	return found
}

func flipPixels(candidates *int32, n int, p *Pixels) int {
	for i, candidate := range unsafe.Slice(candidates, n) {
		mu := int(candidate)
		flips, sure := p.Thresholds.Decide(p.Cost(mu), *at(p.Draws, mu))
		if !sure {
			return i
		}
		if flips {
			p.Note(mu)
		}
	}
	return n
}

func repack(dst *int32, signs *uint64, words int, spins *int8) int {
	packed, found := unsafe.Slice(signs, words), 0
	for i, spin := range unsafe.Slice(spins, 64*words) {
		if bit := uint64(1) << (i % 64); (packed[i/64]&bit != 0) != (spin < 0) {
			packed[i/64] ^= bit
			*at(dst, found) = int32(i)
			found++
		}
	}
	return found
}
