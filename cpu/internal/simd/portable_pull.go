package simd

import (
	"encoding/binary"
	"unsafe"
)

func pull(s *Scan) {
	for first := 0; first < s.End; first += Panel {
		mark := at(s.Pulled, first/Panel)
		if lacking := s.Count - int(mark.Next); lacking > 0 {
			room := (MaxPull - int(mark.Held)) &^ 1 // even, since the vector kernels pull rows in pairs
			holdRows(s, first, min(lacking, room))
		}
		if int(mark.Held) > s.MostHeld {
			addHeldRows(s, first)
		}
	}
}

// holdRows adds to a panel's Sums the signed bytes of the next n flips that it lacks.
func holdRows(s *Scan, first, n int) {
	const lowBytes = 0x00ff00ff00ff00ff
	var sums [Panel / 8][2]uint64 // for each 8 bytes of a row, four 16-bit sums of the even bytes and four of the odd
	var excess int16
	mark, held := at(s.Pulled, first/Panel), at(s.Sums, first/Panel)
	for _, f := range unsafe.Slice(at(s.Flips, int(mark.Next)), n) {
		row, negate := at(s.Bytes, (int(f.Site)*s.Stride+first)/Panel), uint64(f.Spins[1]>>1)
		// To subtract a byte b, the loop adds its complement 255 − b. The 255s are taken off at the end.
		excess += int16(negate & 255)
		for w := range sums {
			v := binary.LittleEndian.Uint64(row[8*w:]) ^ negate
			sums[w][0] += v & lowBytes
			sums[w][1] += v >> 8 & lowBytes
		}
	}
	if mark.Held == 0 {
		*held = Sums{}
	}
	for i := range held {
		held[i] += byteSum(&sums, i) - excess
	}
	mark.Next += int32(n)
	mark.Held += int32(n)
}

// byteSum extracts the sum of byte i of the rows from the packed sums of holdRows.
func byteSum(sums *[Panel / 8][2]uint64, i int) int16 {
	return int16(sums[i>>3][i&1] >> (i & 6 * 8))
}

// addHeldRows empties a panel's Sums into its crosstalk. A unit of a byte is 4 in W, and a flip
// changes a spin by 2, so the sums count 8 times.
func addHeldRows(s *Scan, first int) {
	crosstalk, held := panelOf(s.Crosstalk, first), at(s.Sums, first/Panel)
	for c := range crosstalk {
		crosstalk[c] += 8 * int32(held[GramIndex(c)])
	}
	at(s.Pulled, first/Panel).Held = 0
}
