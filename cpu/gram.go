package cpu

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// gram holds W = ξξᵀ within bands of message bits, at one byte an entry.
//
// With v_k the product of the chips of row k, W_kj = 4E_kj + r − v_k v_j for r = (N+1) mod 4 and an
// integer E_kj. For a random code E has a standard deviation of √N/4, so a byte holds five of
// those at N = 10,000. What a byte cannot hold is listed as an outlier. The diagonal of E is 0.
type gram struct {
	band    int   // a multiple of simd.Tile, or the padded K
	stride  int   // panels from row to row; odd, which spreads the rows over the cache's sets
	residue int32 // r

	// bytes holds E + 128: for each row, the panels of its own band.
	bytes []simd.GramRow
	// near holds each row's entries of W on its own panel, less the outliers, in the order of simd.LaneIndex.
	near     [][simd.Panel]int16
	parity   []int32     // −1 where v_k = −1, and 0 elsewhere
	outliers [][]outlier // by row; nil if there are none at all
	marked   []bool      // the rows that have some
}

// outlier is the part of an entry of W that its byte leaves out.
type outlier struct{ column, excess int32 }

// outlierBytes is the peak cost of an outlier, while the lists are sorted into rows.
const outlierBytes = 20

func carveGram(a *arena, shape backend.Shape, band int) gram {
	padded := roundUp(shape.K, simd.Panel)
	g := gram{band: min(roundUp(band, simd.Tile), padded), residue: int32(shape.N+1) % 4}
	g.stride = g.band/simd.Panel | 1
	g.bytes = carve[simd.GramRow](a, padded*g.stride)
	g.near = carve[[simd.Panel]int16](a, padded)
	g.parity, g.marked = carve[int32](a, padded), carve[bool](a, padded)
	return g
}

// at returns a row's entries on the panel that holds a column of the same band.
func (g *gram) at(row, column int) *simd.GramRow {
	return &g.bytes[row*g.stride+column%g.band/simd.Panel]
}

func (g *gram) outliersOf(row int) []outlier {
	if !g.marked[row] {
		return nil
	}
	return g.outliers[row]
}

// outlierAllowance is a little more than the outliers of a random code.
func outlierAllowance(shape backend.Shape, band int) uint64 {
	share := math.Erfc(127 / (math.Sqrt(float64(shape.N)) / 4) / math.Sqrt2)
	k := float64(shape.K)
	return uint64(float64(1.1*share*k*min(k, float64(band))) + float64(16*k))
}
