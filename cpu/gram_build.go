package cpu

import (
	"context"
	"math/bits"
	"slices"
	"sync/atomic"
	"unsafe"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/model"
)

const (
	gramWords   = 14            // of 32 pixels in a step: half of them nearly always fit one SumRows
	gramColumns = 8 * simd.Tile // summed in one pass
	gramList    = 32*gramWords + rowSlack
)

type gramScratch struct {
	code  []uint32
	sums  []int32
	lists []simd.Row
}

func gramScratchBytes(shape backend.Shape) uint64 {
	return simd.Panel * uint64(4*min(gramColumns, roundUp(shape.K, simd.Tile))+gramList*int(unsafe.Sizeof(simd.Row{})))
}

// entry is an outlier below the diagonal.
type entry struct {
	row int32
	outlier
}

type gramBuilder struct {
	*gram
	code    model.Code
	byPixel *matrix
	totals  []int32 // ξ·1
}

// build fills g. It gives up, and returns false, if there are more than allowed outliers.
func (g *gram) build(ctx context.Context, p *pool, code model.Code, byPixel *matrix, allowed uint64) (bool, error) {
	totals := newProduct(byPixel, slices.Repeat([]int8{1}, code.N()))
	if err := byPixel.multiply(ctx, p, []product{totals}); err != nil {
		return false, err
	}
	for k := range g.parity {
		g.parity[k] = -((int32(code.N()) - totals.out[k]) >> 1 & 1)
	}
	b := gramBuilder{g, code, byPixel, totals.out}
	found := make([][]entry, len(g.parity)/simd.Panel)
	var count atomic.Uint64
	err := p.each(ctx, len(found), func(w *worker, i int) {
		if i = len(found) - 1 - i; count.Load() <= allowed { // the longest first
			found[i] = slices.Clone(b.buildPanel(ctx, w, i*simd.Panel))
			count.Add(2 * uint64(len(found[i])))
		}
	})
	if err != nil || count.Load() > allowed {
		return false, err
	}
	g.sortOutliers(found, count.Load())
	return true, nil
}

// buildPanel computes the rows of a panel up to the diagonal, and mirrors them.
func (b gramBuilder) buildPanel(ctx context.Context, w *worker, first int) (found []entry) {
	words, rows := b.code.RowWords(), min(simd.Panel, b.code.K()-first)
	chips := reuse(&w.gram.code, rows*words)
	for i := range rows {
		b.code.Row(chips[i*words:], first+i)
	}
	end := first + simd.Panel
	for from := first / b.band * b.band; from < end; from += gramColumns {
		columns := roundUp(min(gramColumns, end-from), simd.Tile)
		sums := reuse(&w.gram.sums, simd.Panel*columns)
		for tile := 0; tile < columns; tile += simd.Tile {
			for i := range rows {
				copy(sums[tile*simd.Panel+i*simd.Tile:][:simd.Tile], b.totals[from+tile:])
			}
		}
		for word := 0; word < words && ctx.Err() == nil; word += gramWords {
			b.addPixels(w, sums, from/simd.Tile, chips, word)
		}
		for column := from; column < min(end, from+gramColumns); column += simd.Panel {
			at := column - from
			found = b.storeBlock(found, sums[at/simd.Tile*simd.Tile*simd.Panel+at%simd.Tile:], first, column)
		}
	}
	return found
}

// addPixels adds one step of pixels to sums, which runs by tile, row and column. A row of W is
// ξ·1 with the row's −1 pixels flipped, so only half of the pixels are visited.
func (b gramBuilder) addPixels(w *worker, sums []int32, firstTile int, chips []uint32, firstWord int) {
	words := b.code.RowWords()
	space := reuse(&w.gram.lists, simd.Panel*gramList)
	var lists [simd.Panel]rowList
	for i := range len(chips) / words {
		list := space[i*gramList:][:0:gramList]
		for word := firstWord; word < min(words, firstWord+gramWords); word++ {
			for rest := chips[i*words+word]; rest != 0; rest &= rest - 1 {
				list = append(list, flipOf(32*word+bits.TrailingZeros32(rest), -1))
			}
		}
		lists[i] = list
	}
	for tile := range len(sums) / (simd.Panel * simd.Tile) {
		for i, list := range lists {
			b.byPixel.addFlips(w.kernels, sums[(tile*simd.Panel+i)*simd.Tile:][:simd.Tile], firstTile+tile, list)
		}
	}
}

// storeBlock stores the 128×128 block of W at (first, column), whose rows lie a tile apart in sums.
func (b gramBuilder) storeBlock(found []entry, sums []int32, first, column int) []entry {
	k, base := b.code.K(), first/b.band*b.band
	block := (*[simd.Panel]simd.GramRow)(b.panel(column)[first-base:])
	mirror := (*[simd.Panel]simd.GramRow)(b.panel(first)[column-base:])
	parity := (*[simd.Panel]int32)(b.parity[column:])
	for i := range min(simd.Panel, k-first) {
		row, own, across := (*[simd.Panel]int32)(sums[i*simd.Tile:]), b.parity[first+i], simd.GramIndex(i)%simd.Panel
		columns := simd.Panel
		if column == first {
			columns = i
			block[i][across] = 128
		}
		for j, w := range row[:columns] {
			e := (w - b.residue + (own ^ parity[j] | 1)) >> 2
			if int32(int8(e)) != e {
				kept := max(-128, min(127, e))
				found = append(found, entry{int32(first + i), outlier{int32(column + j), 4 * (e - kept)}})
				w, e = w-4*(e-kept), kept
			}
			block[i][simd.GramIndex(j)], mirror[j][across] = uint8(e+128), uint8(e+128)
			if column == first {
				b.near[first+i][j], b.near[first+j][i] = int16(w), int16(w)
			}
		}
	}
	return found
}

func (g *gram) sortOutliers(found [][]entry, count uint64) {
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
		g.outliers[k], all = all[:0:size], all[size:]
	}
	for _, entries := range found {
		for _, e := range entries {
			g.outliers[e.row] = append(g.outliers[e.row], e.outlier)
			g.outliers[e.column] = append(g.outliers[e.column], outlier{e.row, e.excess})
		}
	}
}
