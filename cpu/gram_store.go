package cpu

import (
	"encoding/binary"

	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// entry is an outlier below the diagonal.
type entry struct {
	row int32
	outlier
}

// storeBlock stores the block of W at (first, column) and its mirror image, and appends its outliers to found.
// It changes sums.
func (g *gram) storeBlock(found []entry, sums *[simd.Panel][simd.Panel]int32, first, column, k int) []entry {
	// A GramRow keeps its columns in the order of simd.GramIndex. The block keeps its rows in that
	// order too, so that a plain transposition gives the mirror image.
	var block, mirror [simd.Panel]simd.GramRow
	parity := (*[simd.Panel]int32)(g.parity[column:])
	offsets := [2]rowPairs{g.offsets(parity, 0), g.offsets(parity, -1)}
	for i := range min(simd.Panel, k-first) {
		row, own := &sums[i], g.parity[first+i]
		if column == first {
			row[i] = g.residue - 1 // which makes E = 0
		}
		bytes := &block[simd.GramIndex(i)]
		fits := packRow(bytes, row, &offsets[-own])
		if !fits {
			// Cut each entry down to what a byte holds, list the excess as an outlier, and pack again.
			for j, w := range row {
				e := reduced(w, own^parity[j], g.residue)
				excess := 4 * (e - max(-128, min(127, e)))
				row[j] -= excess
				if excess != 0 && column+j < first+i {
					found = append(found, entry{int32(first + i), outlier{int32(column + j), excess}})
				}
			}
			packRow(bytes, row, &offsets[-own])
		}
		*g.at(first+i, column) = block[simd.GramIndex(i)]
		if column == first {
			for j, w := range row {
				g.near[first+i][simd.LaneIndex(j)] = int16(w)
			}
		}
	}
	if column != first {
		transposeBytes(&mirror, &block)
		for j := range mirror {
			*g.at(column+j, first) = mirror[simd.GramIndex(j)]
		}
	}
	return found
}

// reduced returns E for an entry w of W; differ is −1 where v_k ≠ v_j, and 0 elsewhere.
func reduced(w, differ, residue int32) int32 { return (w - residue + (differ | 1)) >> 2 }

// rowPairs holds a panel's columns in pairs, with the even one in the low half of a word.
type rowPairs [simd.Panel / 2]uint64

func pair(even, odd int32) uint64 { return uint64(uint32(even)) | uint64(uint32(odd))<<32 }

// offsets returns what turns each entry of W into 4·(E + 128), in a row of the given parity.
func (g *gram) offsets(parity *[simd.Panel]int32, own int32) (offsets rowPairs) {
	offset := func(c int) int32 { return 4*128 - g.residue + ((own ^ parity[c]) | 1) }
	for i := range offsets {
		offsets[i] = pair(offset(2*i), offset(2*i+1))
	}
	return offsets
}

// packRow stores E + 128 in the order of simd.GramIndex, and reports whether every entry fits.
// It adds two columns at once. A carry from one into the other stays in the two bits that are dropped.
func packRow(dst *simd.GramRow, row *[simd.Panel]int32, offsets *rowPairs) bool {
	const bytes, tooLarge = 0xff_0000_00ff, 0xffff_fc00_ffff_fc00
	var all uint64
	for word := range uint(simd.Panel / 4) {
		c := firstColumn(word) & 0x6e // which changes nothing, but spares the bounds checks
		near, far := pair(row[c], row[c+1])+offsets[c/2], pair(row[c+16], row[c+17])+offsets[c/2+8]
		all |= near | far
		both := (near>>2)&bytes | ((far>>2)&bytes)<<8
		binary.LittleEndian.PutUint32(dst[4*word:], uint32(both|both>>16))
	}
	return all&tooLarge == 0
}

// firstColumn returns the column whose byte comes first in a 4-byte word of a simd.GramRow.
// The other three bytes are the columns 16, 1 and 17 after it. It undoes simd.GramIndex by moving bits:
//
//	word        a b c d e
//	column  a d 0 b c e 0
func firstColumn(word uint) uint { return word&16<<2 | word&2<<4 | word&12 | word&1<<1 }

func transposeBytes(dst, src *[simd.Panel]simd.GramRow) {
	for i := 0; i < simd.Panel; i += 8 {
		for j := 0; j < simd.Panel; j += 8 {
			var r [8]uint64
			for b := range r {
				r[b] = binary.LittleEndian.Uint64(src[i+b][j:])
			}
			r[0], r[1], r[2], r[3] = transpose4(r[0], r[1], r[2], r[3], 8, 0x00ff00ff00ff00ff, 0x0000ffff0000ffff)
			r[4], r[5], r[6], r[7] = transpose4(r[4], r[5], r[6], r[7], 8, 0x00ff00ff00ff00ff, 0x0000ffff0000ffff)
			for b := range 4 {
				low, high := swapBits(r[b], r[b+4], 32, 1<<32-1)
				binary.LittleEndian.PutUint64(dst[j+b][i:], low)
				binary.LittleEndian.PutUint64(dst[j+b+4][i:], high)
			}
		}
	}
}

func (g *gram) sortOutliers(found [][]entry, count uint64) {
	if count == 0 {
		return
	}
	sizes := make([]int, len(g.parity))
	for _, entries := range found {
		for _, e := range entries {
			sizes[e.row]++
			sizes[e.column]++
		}
	}
	all := make([]outlier, count)
	g.outliers = make([][]outlier, len(sizes))
	for k, size := range sizes {
		g.marked[k] = size > 0
		g.outliers[k] = all[:0:size]
		all = all[size:]
	}
	for _, entries := range found {
		for _, e := range entries {
			g.outliers[e.row] = append(g.outliers[e.row], e.outlier)
			g.outliers[e.column] = append(g.outliers[e.column], outlier{e.row, e.excess})
		}
	}
}
