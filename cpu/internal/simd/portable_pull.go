package simd

import (
	"encoding/binary"
	"unsafe"
)

func pull(s *Scan) {
	for first := 0; first < s.End; first += Panel {
		mark := at(s.Pulled, first/Panel)
		if lacking := s.Count - int(mark.Next); lacking > 0 {
			holdRows(s, first, min(lacking, (MaxPull-int(mark.Held))&^1))
		}
		if int(mark.Held) > s.MostHeld {
			addHeldRows(s, first)
		}
	}
}

// holdRows adds to a panel's Sums the signed bytes of the next n flips that it lacks.
func holdRows(s *Scan, first, n int) {
	const lowBytes = 0x00ff00ff00ff00ff
	var sums [Panel / 8][2]uint64 // of the even and of the odd bytes
	var excess int16
	mark, held := at(s.Pulled, first/Panel), at(s.Sums, first/Panel)
	for _, f := range unsafe.Slice(at(s.Flips, int(mark.Next)), n) {
		row, negate := at(s.Bytes, (int(f.Site)*s.Stride+first)/Panel), uint64(f.Spins[1]>>1)
		excess += int16(negate & 255) // the complement of a byte is 255 more than its negative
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
		held[i] += int16(sums[i>>3][i&1]>>(i&6*8)) - excess
	}
	mark.Next += int32(n)
	mark.Held += int32(n)
}

// addHeldRows moves 8 times a panel's Sums into its crosstalk.
func addHeldRows(s *Scan, first int) {
	crosstalk, held := panelOf(s.Crosstalk, first), at(s.Sums, first/Panel)
	for c := range crosstalk {
		crosstalk[c] += 8 * int32(held[GramIndex(c)])
	}
	at(s.Pulled, first/Panel).Held = 0
}
