package simd

import "unsafe"

func lineAt(first *Line, bytes int) *Line { return (*Line)(unsafe.Add(unsafe.Pointer(first), bytes)) }

// carrySave adds three bits in each position.
func carrySave(a, b, c uint64) (sum, carry uint64) {
	u := a ^ b
	return u ^ c, a&b | u&c
}

// swapBits exchanges the bits of b under mask with those of a under mask<<shift.
func swapBits(a, b *uint64, shift uint, mask uint64) {
	t := (*a>>shift ^ *b) & mask
	*b ^= t
	*a ^= t << shift
}

// transposeBits turns bit j of words[b] into bit b of words[j], in each byte or nibble.
func transposeBits(words []uint64) {
	for level, mask := range [...]uint64{0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f} {
		shift := 1 << level
		for i := 0; i+shift < len(words); i++ {
			if i&shift == 0 {
				swapBits(&words[i], &words[i+shift], uint(shift), mask)
			}
		}
	}
}

func sumRows(dst *int32, first *Line, stride, tiles int, rows *Row, n, _, _ int, bias int16) {
	list := unsafe.Slice(rows, n)
	for t := range tiles {
		tile, out := lineAt(first, t*stride*LineBytes), (*[Tile]int32)(unsafe.Slice(dst, tiles*Tile)[t*Tile:])
		var planes [len(Line{})][8]uint64 // planes[w][b] holds bit b of the counts of the 64 columns in word w
		for i := 0; i < n; i += 4 {
			r := (*[4]Row)(list[i:])
			a, b := lineAt(tile, int(r[0].Offset)), lineAt(tile, int(r[1].Offset))
			c, d := lineAt(tile, int(r[2].Offset)), lineAt(tile, int(r[3].Offset))
			na, nb := uint64(int32(r[0].Negate)), uint64(int32(r[1].Negate))
			nc, nd := uint64(int32(r[2].Negate)), uint64(int32(r[3].Negate))
			for w := range planes {
				p := &planes[w]
				var low, high, carry uint64
				p[0], low = carrySave(p[0], a[w]^na, b[w]^nb)
				p[0], high = carrySave(p[0], c[w]^nc, d[w]^nd)
				p[1], carry = carrySave(p[1], low, high)
				p[2], carry = p[2]^carry, p[2]&carry
				p[3], carry = p[3]^carry, p[3]&carry
				p[4], carry = p[4]^carry, p[4]&carry
				p[5], carry = p[5]^carry, p[5]&carry
				p[6], p[7] = p[6]^carry, p[7]^p[6]&carry
			}
		}
		for w := range planes {
			transposeBits(planes[w][:])
			for j, counts := range planes[w] {
				for q := range 4 {
					out[128*q+16*j+2*w] += int32(bias) - 4*int32(uint8(counts>>(8*q)))
					out[128*q+16*j+2*w+1] += int32(bias) - 4*int32(uint8(counts>>(8*q+32)))
				}
			}
		}
	}
}
