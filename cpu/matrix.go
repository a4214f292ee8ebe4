package cpu

import (
	"context"
	"encoding/binary"
	"unsafe"

	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/internal/numeric/rng"
	"github.com/spinmark/spinmark/model"
)

// matrix is a ±1 matrix in the tiles of package simd. Both sides are padded with +1 to whole tiles,
// and every tile ends in one more row of +1, which pads lists of rows.
type matrix struct {
	lines         []simd.Line
	rows, tiles   int
	stride, spare int                    // lines in a tile, and the index of its extra row
	padding       [simd.SumStep]simd.Row // SumStep references to the extra row, to pad a list with
	byRow         *matrix                // a copy with each row in one piece, or nil; see carveCopy
	copyLines     []simd.Line            // the memory for byRow
	nibbles       []simd.Line            // the lines as Regroup leaves them, or nil if each product must regroup them
}

func carveMatrix(a *arena, rows, columns int) matrix {
	m := matrix{rows: rows, tiles: roundUp(columns, simd.Tile) / simd.Tile, spare: roundUp(rows, simd.Tile)}
	m.stride = m.spare + 1
	m.padding = paddingOf(m.spare)
	m.lines = carve[simd.Line](a, m.tiles*m.stride)
	return m
}

func (m *matrix) line(tile, row int) *simd.Line { return &m.lines[tile*m.stride+row] }

// block returns the 512 rows of a tile that start at row 512·index.
func (m *matrix) block(tile, index int) *[simd.Tile]simd.Line {
	return (*[simd.Tile]simd.Line)(m.lines[tile*m.stride+index*simd.Tile:])
}

func codeScratchBytes(n int) uint64 {
	return uint64(simd.Tile*roundUp(n, simd.Tile)/8 + 2*simd.DrawStep)
}

// rowReader returns a faster model.Code.Row, which also clears up to simd.DrawStep/2 words after the row.
// The bits of a drawn row are those that a chain would draw, with the row's number in place of the sweep.
func rowReader(code model.Code) func(w *worker, dst []uint32, k int) {
	key, realization, drawn := code.Address()
	if !drawn || binary.NativeEndian.Uint16([]byte{1, 0}) != 1 {
		return func(_ *worker, dst []uint32, k int) { code.Row(dst, k) }
	}
	stream, words := rng.Stream{Key: key, Realization: realization}, code.RowWords()
	heads := make([]simd.Head, roundUp(2*words, simd.DrawStep)/simd.HeadSites)
	simd.FillHeads(heads, stream, rng.Code)
	return func(w *worker, dst []uint32, k int) {
		halves := (*uint16)(unsafe.Pointer(&dst[0]))
		w.kernels.Draws(halves, 2*words, &heads[0], simd.SweepProduct(stream, uint32(k)), key)
		dst[words-1] &= ^uint32(0) >> (32*words - code.N())
		clear(dst[words:roundUp(words, simd.DrawStep/2)])
	}
}

// packCode fills ξ (byBit) and ξᵀ (byPixel), 512 message bits at a time.
func packCode(ctx context.Context, p *pool, code model.Code, byBit, byPixel *matrix) error {
	words, read := byBit.tiles*simd.Tile/32, rowReader(code)
	return p.each(ctx, byPixel.tiles, func(w *worker, band int) {
		rows := reuse(&w.gram.code, simd.Tile*words+simd.DrawStep/2)
		clear(rows)
		for k := band * simd.Tile; k < min(code.K(), (band+1)*simd.Tile); k++ {
			read(w, rows[k%simd.Tile*words:], k)
		}
		var plain [simd.Tile]simd.Line
		for tile := range byBit.tiles {
			for k := range plain {
				from := (*[16]uint32)(rows[k*words+16*tile:])
				for i := range plain[k] {
					plain[k][i] = uint64(from[2*i+1])<<32 | uint64(from[2*i])
				}
			}
			transposed := byPixel.block(band, tile)
			transpose(transposed, &plain, 32, 1)
			transpose(byBit.block(tile, band), transposed, 1, 16)
		}
	})
}

// transpose writes the transpose of a 512×512 block in tile order.
// Bit b of 32-bit word d of a source line is column d·wordStep + b·bitStep.
func transpose(dst, src *[simd.Tile]simd.Line, wordStep, bitStep int) {
	var low, high [32]uint64
	for to := range len(simd.Line{}) {
		for from := range len(simd.Line{}) {
			// Words 2·to and 2·to+1 of a result come from rows 16b + 2·to and 16b + 2·to + 1.
			for b := range low {
				even, odd := src[16*b+2*to][from], src[16*b+2*to+1][from]
				low[b], high[b] = pairHalves(even, odd)
			}
			transpose32(&low)
			transpose32(&high)
			for b := range low {
				column := 2*from*wordStep + b*bitStep
				dst[column%simd.Tile][to], dst[(column+wordStep)%simd.Tile][to] = low[b], high[b]
			}
		}
	}
}

// pairHalves returns the low halves of a and b in one word, and their high halves in another. Those of a lie lower.
func pairHalves(a, b uint64) (low, high uint64) {
	const lowHalf = 1<<32 - 1
	return b<<32 | a&lowHalf, b&^lowHalf | a>>32
}

// transpose32 transposes two 32×32 bit matrices side by side.
func transpose32(m *[32]uint64) {
	for i := range 8 {
		m[i], m[i+8], m[i+16], m[i+24] = transpose4(m[i], m[i+8], m[i+16], m[i+24], 8, 0x00ff00ff00ff00ff, 0x0000ffff0000ffff)
	}
	for i := 0; i < len(m); i += 8 {
		r := (*[8]uint64)(m[i:])
		for j := range 4 {
			r[j], r[j+4] = swapBits(r[j], r[j+4], 4, 0x0f0f0f0f0f0f0f0f)
		}
		r[0], r[1], r[2], r[3] = transpose4(r[0], r[1], r[2], r[3], 1, 0x5555555555555555, 0x3333333333333333)
		r[4], r[5], r[6], r[7] = transpose4(r[4], r[5], r[6], r[7], 1, 0x5555555555555555, 0x3333333333333333)
	}
}

// transpose4 transposes 4×4 matrices whose rows lie in a, b, c and d, and whose entries are shift bits wide.
// The mask inner selects every other entry of a word, and outer every other pair of entries.
func transpose4(a, b, c, d uint64, shift uint, inner, outer uint64) (_, _, _, _ uint64) {
	a, b = swapBits(a, b, shift, inner)
	c, d = swapBits(c, d, shift, inner)
	a, c = swapBits(a, c, 2*shift, outer)
	b, d = swapBits(b, d, 2*shift, outer)
	return a, b, c, d
}

// swapBits exchanges the bits of b under mask with those of a under mask<<shift.
func swapBits(a, b uint64, shift uint, mask uint64) (_, _ uint64) {
	t := (a>>(shift&63) ^ b) & mask
	return a ^ t<<(shift&63), b ^ t
}
