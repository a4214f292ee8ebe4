package cpu

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/spinmark/spinmark/cpu/internal/simd"
	"github.com/spinmark/spinmark/model"
)

type gramBuilder struct {
	*gram
	code           model.Code
	byBit, byPixel *matrix
	totals         []int32 // ξ·1
}

// build fills g. It gives up, and returns false, if there are more than allowed outliers.
func (g *gram) build(ctx context.Context, p *pool, r *realization, allowed uint64) (bool, error) {
	for k := range g.parity {
		negativeChips := (int32(r.shape.N) - r.rowSums[k]) >> 1
		g.parity[k] = -(negativeChips & 1)
	}
	b := gramBuilder{g, r.code, &r.byBit, &r.byPixel, r.rowSums}
	found := make([][]entry, len(g.parity)/simd.Panel)
	var count atomic.Uint64
	err := p.each(ctx, len(found), func(w *worker, i int) {
		// Later panels have more columns up to the diagonal. They go first, so that the threads end together.
		panel := len(found) - 1 - i
		build := b.buildPanel
		if w.kernels.Distances != nil {
			build = b.countPanel
		}
		if count.Load() <= allowed {
			found[panel] = slices.Clone(build(ctx, w, panel*simd.Panel))
			count.Add(2 * uint64(len(found[panel]))) // each outlier has a mirror image
		}
	})
	if err != nil || count.Load() > allowed {
		return false, err
	}
	g.sortOutliers(found, count.Load())
	return true, nil
}

// buildPanel computes the rows of a panel up to the diagonal from buckets, and mirrors them.
func (b gramBuilder) buildPanel(ctx context.Context, w *worker, first int) (found []entry) {
	const tileSums = gramGroups * gramBuckets * simd.Tile
	words, rows := b.code.RowWords(), min(simd.Panel, b.code.K()-first)
	chips := reuse(&w.gram.code, roundUp(rows, gramRows)*words)
	clear(chips)
	for i := range rows {
		b.code.Row(chips[i*words:], first+i)
	}
	space := reuse(&w.gram.rows, gramGroups*gramListSpace)
	end, groups := first+simd.Panel, len(chips)/words/gramRows
	for from := first / b.band * b.band; from < end; from += gramColumns {
		tiles := roundUp(min(gramColumns, end-from), simd.Tile) / simd.Tile
		buckets := reuse(&w.gram.buckets, tiles*tileSums)
		for word := 0; word < words && ctx.Err() == nil; word += gramWords {
			for group := range groups {
				groupSpace := space[group*gramListSpace:][:gramListSpace]
				groupChips := chips[group*gramRows*words:][:gramRows*words]
				sortPixels(&w.gram.lists[group], groupSpace, groupChips, word)
			}
			for tile := range tiles {
				sums, column := buckets[tile*tileSums:][:groups*gramBuckets*simd.Tile], from+tile*simd.Tile
				b.addBuckets(w, sums, column/simd.Tile, word == 0)
				if word+gramWords >= words {
					found = b.storeTile(w, found, sums, first, column)
				}
			}
		}
	}
	return found
}

// addBuckets adds the listed pixels to their buckets on one tile of columns.
func (b gramBuilder) addBuckets(w *worker, sums []int32, tile int, fresh bool) {
	for i := range len(sums) / simd.Tile {
		if i%gramBuckets == 0 {
			continue // no row has a −1 in bucket 0
		}
		bucket := sums[i*simd.Tile:][:simd.Tile]
		if fresh {
			clear(bucket)
		}
		b.byPixel.addFlips(w.kernels, bucket, tile, w.gram.lists[i/gramBuckets][i%gramBuckets])
	}
}

// storeTile turns finished buckets into blocks of W, up to the diagonal.
func (b gramBuilder) storeTile(w *worker, found []entry, sums []int32, first, from int) []entry {
	for column := from; column <= first && column < from+simd.Tile; column += simd.Panel {
		for group := range len(sums) / (gramBuckets * simd.Tile) {
			combineBuckets((*[gramRows][simd.Panel]int32)(w.gram.block[group*gramRows:]),
				(*bucketSums)(sums[group*gramBuckets*simd.Tile+column-from:]), (*[simd.Panel]int32)(b.totals[column:]))
		}
		found = b.storeBlock(found, &w.gram.block, first, column, b.code.K())
	}
	return found
}
