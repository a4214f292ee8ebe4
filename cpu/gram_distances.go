package cpu

import (
	"context"

	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// So many tiles of two panels of the code fit the L2 cache.
const distanceTiles = 24

// countPanel is buildPanel for processors that count bits in vectors.
// An entry of W is N less twice the number of pixels in which its two rows differ.
func (b gramBuilder) countPanel(ctx context.Context, w *worker, first int) (found []entry) {
	m, block := b.byBit, &w.gram.block
	var agreeing [simd.Panel]int32
	for j := range agreeing {
		agreeing[j] = int32(b.code.N())
	}
	for column := first / b.band * b.band; column <= first && ctx.Err() == nil; column += simd.Panel {
		for i := range block {
			block[i] = agreeing
		}
		for tile := 0; tile < m.tiles; tile += distanceTiles {
			tiles := min(distanceTiles, m.tiles-tile)
			for i := 0; i < simd.Panel; i += simd.DistanceRows {
				w.kernels.Distances(&block[i][0], m.line(tile, first+i), m.line(tile, column), m.stride, tiles)
			}
		}
		found = b.storeBlock(found, block, first, column, b.code.K())
	}
	return found
}
