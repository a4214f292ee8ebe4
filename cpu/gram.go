package cpu

import (
	"math"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// gram holds W = ξξᵀ within bands of message bits, at one byte an entry.
//
// The parity v_k of row k is the product of its chips. Two rows' parities fix their entry modulo 4:
//
//	W_kj = 4·E_kj + r − v_k·v_j,  with r = (N+1) mod 4
//
// So only the integer E is stored, as the byte E + 128. For example, N = 256 gives r = 1, and an entry
// of −6 between rows of opposite parity has E = −2 and the byte 126.
//
// For a random code E has a standard deviation of √N/4, so at N = 10,000 a byte reaches five standard
// deviations. What a byte cannot hold is listed as an outlier. The diagonal of E is 0.
type gram struct {
	band    int   // the bits in a band: a multiple of simd.Tile, or K rounded up to whole panels
	stride  int   // panels from row to row; odd, which spreads the rows over the cache's sets
	residue int32 // r

	// bytes holds E + 128: for each row, the panels of its own band.
	bytes []simd.GramRow
	// near holds each row's entries of W on its own panel, less the outliers, in the order of simd.LaneIndex.
	near     [][simd.Panel]int16
	parity   []int32     // −1 where v_k = −1, and 0 elsewhere
	outliers [][]outlier // by row; nil if there are none at all
	marked   []bool      // the rows that have outliers
}

// outlier is the part of an entry of W that its byte leaves out.
type outlier struct{ column, excess int32 }

// outlierBytes is the peak cost of an outlier, while the lists are sorted into rows.
const outlierBytes = 20

func carveGram(a *arena, shape backend.Shape, band int) *gram {
	padded := roundUp(shape.K, simd.Panel)
	g := &gram{band: min(roundUp(band, simd.Tile), padded), residue: int32(shape.N+1) % 4}
	g.stride = g.band/simd.Panel | 1
	g.bytes = carve[simd.GramRow](a, padded*g.stride)
	g.near = carve[[simd.Panel]int16](a, padded)
	g.parity, g.marked = carve[int32](a, padded), carve[bool](a, padded)
	return g
}

// baseStep returns simd.Scan.BaseStep. When bit j flips to x, the crosstalk of bit k changes by
//
//	2x·W_kj = x·(8·byte + (2r − 8·128) − 2·v_k·v_j)
//
// and this is the middle term, which is the same for all j and k.
func (g *gram) baseStep() int32 { return 2*g.residue - 8*128 }

// at returns a row's 128 bytes in the panel of the given column. The row and the column must be in one band.
func (g *gram) at(row, column int) *simd.GramRow {
	return &g.bytes[row*g.stride+column%g.band/simd.Panel]
}

func (g *gram) outliersOf(row int) []outlier {
	if !g.marked[row] {
		return nil
	}
	return g.outliers[row]
}

// outlierShare returns the share of the entries that are outliers, in a random code of n pixels.
func outlierShare(n int) float64 { return math.Erfc(127 / (math.Sqrt(float64(n)) / 4) / math.Sqrt2) }

// outlierAllowance returns how many outliers to make room for: a little more than a random code has.
func outlierAllowance(shape backend.Shape, band int) uint64 {
	k, share := float64(shape.K), outlierShare(shape.N)
	return uint64(float64(1.1*share*k*min(k, float64(band))) + float64(16*k))
}
