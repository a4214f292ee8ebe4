package cpu

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// The copy is made only at sizes for which the oracle is slow, so it is compared with the tiles.
func TestCopiedRowsAddUpLikeTiles(t *testing.T) {
	const rows, columns = 5000, 7000
	a, random := heapArena(12<<20), rand.New(rand.NewPCG(1, 0))
	m := carveMatrix(a, rows, columns)
	if m.carveCopy(a); m.copyLines == nil {
		t.Fatal("a matrix of this size has no copy")
	}
	for tile := range m.tiles {
		for row := range rows {
			for word := range m.line(tile, row) {
				m.line(tile, row)[word] = random.Uint64()
			}
		}
	}
	m.fillCopy()
	for _, kernels := range simd.Available() {
		for _, n := range []int{1, simd.SumStep, simd.MaxSumRows + 3} {
			flips := make(rowList, n, n+rowSlack)
			for i := range flips {
				flips[i] = simd.RowOf(rows-1-random.IntN(1+i*rows/n), 2*random.IntN(2)-1)
			}
			got, want := make([]int32, m.tiles*simd.Tile), make([]int32, m.tiles*simd.Tile)
			m.addFlips(kernels, want, 0, flips)
			if m.addWholeRows(kernels, got, flips); !slices.Equal(got, want) {
				t.Errorf("%s: %d rows of the copy add up to something else", kernels.Name, n)
			}
		}
	}
}
