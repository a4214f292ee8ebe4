package simd

import (
	"math/bits"
	"unsafe"

	"github.com/spinmark/spinmark/internal/numeric/rng"
)

var portable = Set{
	Name:  "portable",
	Draws: draws, SumRows: sumRows, Pull: pull,
	Scan: scan, FilterPixels: filterPixels, Repack: repack,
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
