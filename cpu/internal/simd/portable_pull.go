package simd

import (
	"encoding/binary"
	"unsafe"
)

func pull(s *Scan) {
	for first := 0; first < s.End; first += Panel {
		if lacking := s.Count - at(s.Pulled, first/Panel).Next; lacking > 0 {
			pullPanel(s, first, min(lacking, MaxPull))
		}
	}
}

// pullPanel adds 8 times the signed bytes of the next n flips that a panel lacks, and moves its mark on.
func pullPanel(s *Scan, first, n int) {
	const lowBytes = 0x00ff00ff00ff00ff
	var sums [Panel / 8][2]uint64 // of the even and of the odd bytes
	var excess int32
	mark := at(s.Pulled, first/Panel)
	for _, f := range unsafe.Slice(at(s.Flips, mark.Next), n) {
		row, negate := at(s.Bytes, (int(f.Site)*s.Stride+first)/Panel), uint64(f.Spins[1]>>1)
		excess += int32(negate & 255) // the complement of a byte is 255 more than its negative
		for w := range sums {
			v := binary.LittleEndian.Uint64(row[8*w:]) ^ negate
			sums[w][0] += v & lowBytes
			sums[w][1] += v >> 8 & lowBytes
		}
	}
	mark.Next += n
	out := panelOf(s.Crosstalk, first)
	for c := range out {
		i := GramIndex(c)
		out[c] += 8 * (int32(uint16(sums[i>>3][i&1]>>(i&6*8))) - excess)
	}
}
