package cpu

import (
	"context"
	"slices"
	"unsafe"

	"github.com/spinmark/spinmark/cpu/internal/simd"
)

// Up to productBatch vectors share one pass over the matrix, productTiles tiles at a time.
// Their tables, their results and the nibbles then stay in the L2 cache.
const productBatch, productTiles = 25, 10

const productScratchBytes = uint64(simd.NibbleLines*simd.LineBytes) + productBatch*uint64(unsafe.Sizeof(simd.Tables{}))

// product asks for out[c] = Σ_r (in[r] >> shift)·matrix[r][c], modulo 2³². Both are padded to whole tiles,
// in with zeros, and |in[r]| < 2²⁴.
type product struct {
	in, out []int32
	shift   int
}

// multiply computes the products on all the threads that are idle.
func (m *matrix) multiply(ctx context.Context, p *pool, products []product) error {
	// Waking a thread takes time, so each further thread must have at least 2¹⁵ lines to multiply.
	most := min(m.tiles, 1+len(products)*m.rows*m.tiles/(1<<15))
	return p.split(ctx, most, func(w *worker, share, shares int) {
		m.multiplyTiles(ctx, w, products, share*m.tiles/shares, (share+1)*m.tiles/shares)
	})
}

// multiplyTiles computes the columns of tiles from to to−1. It gives up once ctx is done.
func (m *matrix) multiplyTiles(ctx context.Context, w *worker, products []product, from, to int) {
	for batch := range slices.Chunk(products, productBatch) {
		tooWide := m.multiplyNarrow(ctx, w, batch, from, to)
		for i, p := range batch {
			if !tooWide[i] {
				continue
			}
			low, high := splitDigits(p.in, p.shift)
			upper := make([]int32, len(p.out))
			m.multiplyNarrow(ctx, w, []product{{in: low, out: p.out}, {in: high, out: upper}}, from, to)
			for c := from * simd.Tile; c < to*simd.Tile; c++ {
				p.out[c] += upper[c] << digitBits
			}
		}
	}
}

const digitBits = 12

// splitDigits returns v >> shift = high·2¹² + low, with both within simd.MaxValue.
func splitDigits(v []int32, shift int) (low, high []int32) {
	low, high = make([]int32, len(v)), make([]int32, len(v))
	for i, value := range v {
		value >>= shift
		low[i], high[i] = value%(1<<digitBits), value/(1<<digitBits)
	}
	return low, high
}

// multiplyNarrow computes the products whose inputs all lie within ±simd.MaxValue.
// It sets tooWide for the other products, whose outputs are then meaningless.
func (m *matrix) multiplyNarrow(ctx context.Context, w *worker, batch []product, from, to int) (tooWide [productBatch]bool) {
	tables := reuse(&w.tables, productBatch)[:len(batch)]
	for ; from < to; from += productTiles {
		end := min(to, from+productTiles)
		var sums [productBatch]int32
		for _, p := range batch {
			clear(p.out[from*simd.Tile : end*simd.Tile])
		}
		for row := 0; row < m.rows && ctx.Err() == nil; row += 4 * simd.MaxGroups {
			groups := min(simd.MaxGroups, roundUp(m.rows-row, 4*simd.GroupStep)/4)
			for i := range batch {
				sum, top := w.kernels.Tabulate(&tables[i], &batch[i].in[row : row+4*groups][0], groups, batch[i].shift)
				sums[i] += int32(sum)
				tooWide[i] = tooWide[i] || top > simd.MaxValue
			}
			m.addStretch(w, batch, row, groups, from, end)
		}
		for i, p := range batch {
			out := p.out[from*simd.Tile : end*simd.Tile]
			for c := range out {
				out[c] += sums[i]
			}
		}
	}
	return tooWide
}

// addStretch looks up so many groups of rows in the worker's tables, on the tiles from to to−1.
func (m *matrix) addStretch(w *worker, batch []product, row, groups, from, to int) {
	s, source := &w.stretch, m.lines
	s.Groups, s.Tables, s.Nibbles = groups, w.tables, &reuse(&w.nibbles, simd.NibbleLines)[0]
	regrouped := m.nibbles != nil && w.kernels.Compact
	if regrouped {
		source = m.nibbles
	}
	for tile := from; tile < to; tile++ {
		if first := &source[tile*m.stride+row]; regrouped {
			s.Nibbles = first
		} else {
			w.kernels.Regroup(s.Nibbles, first, groups)
		}
		// The lines of the next stretch arrive from memory while the lookups compute.
		next := (tile+1)*m.stride + row
		if tile+1 == to {
			next = from*m.stride + row + 4*groups
		}
		s.Ahead, s.Results = &source[min(next, len(source)-4*groups)], s.Results[:0]
		for i := range batch {
			s.Results = append(s.Results, &batch[i].out[tile*simd.Tile : (tile+1)*simd.Tile][0])
		}
		w.kernels.Lookup(s)
	}
}

// regroup fills m.nibbles, if the matrix has room for them.
func (m *matrix) regroup(ctx context.Context, p *pool) error {
	if m.nibbles == nil {
		return nil
	}
	return p.each(ctx, m.tiles, func(w *worker, tile int) {
		w.kernels.Regroup(&m.nibbles[tile*m.stride], m.line(tile, 0), m.spare/4)
	})
}

// newProduct pads a vector and allocates its result.
func newProduct[T int8 | int16 | int32](m *matrix, v []T) product {
	p := product{in: make([]int32, m.spare), out: make([]int32, m.tiles*simd.Tile)}
	widen(p.in, v)
	return p
}

func widen[T int8 | int16 | int32](dst []int32, v []T) {
	dst = dst[:len(v)]
	for i, value := range v {
		dst[i] = int32(value)
	}
}
