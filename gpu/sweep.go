//go:build cuda

package gpu

import (
	"context"

	"github.com/spinmark/spinmark/model"
)

// way is one way to run sweeps. All give the same bytes, and a batch can change between them at any launch.
type way struct {
	Scheme   scheme `json:"scheme"`
	Threads  int    `json:"threads,omitempty"`  // of a block, under whole
	Resident bool   `json:"resident,omitempty"` // under whole, the state is in shared memory
}

type scheme string

const (
	whole      scheme = "whole"    // a block runs one chain for many sweeps
	byRows     scheme = "rows"     // several blocks add each chain's rows of W, a tile at a time
	byProducts scheme = "products" // one product gives all chains the crosstalk of a tile
)

// prepareFor recomputes the crosstalk, if the states lack it and the way needs it.
func (b *batch) prepareFor(ctx context.Context, w way) {
	if b.stale && w.Scheme != byProducts {
		b.multiply(ctx, b.splitSpread())
		b.launch("store_products", b.each(b.active), 0, b.kPadded, true)
		b.queue.wait(ctx)
	}
	if !b.stale && w.Scheme == byProducts {
		b.audit()
	}
	b.stale = w.Scheme == byProducts
}

// splitSpread puts every active chain's ξᵀx in the planes, and returns its product with ξ, still to be made.
func (b *batch) splitSpread() product {
	b.queue.zero(b.memory.wide, 4)
	b.launch("spread_tile", b.octets(b.nPadded), 0, b.vectors)
	return product{vectors: b.vectors, planes: spreadPlanes, narrow: true}
}

// octets is a grid with a thread for each eight of so many sites, in every active chain.
func (b *batch) octets(sites int) grid {
	threads := min(sites/octet, blockThreads)
	return grid{b.active * divideUp(sites, threads*octet), threads, 0}
}

// sweep queues the sweeps from first to end.
func (b *batch) sweep(w way, first, end int) {
	if b.Prior == model.CurieWeiss && !b.Informed {
		b.launch("draw_auxiliary", grid{b.active, warp, 0}, first, end)
	}
	if w.Scheme == whole {
		b.launch("sweep_stored", grid{b.active, w.Threads, b.sharedBytes(w)}, first, end, w.Resident)
		return
	}
	var crosstalk product
	if w.Scheme == byProducts {
		crosstalk = b.splitSpread()
	}
	for number := first; number < end; number++ {
		if w.Scheme == byProducts {
			b.visitByProducts(crosstalk, number)
		} else {
			b.visitByRows(number)
		}
		b.launch("finish_sweep", b.each(b.active), number)
		if !b.Informed {
			b.launch("match_pixels", b.octets(b.kPadded))
		}
	}
}

func (b *batch) residentBytes() int { return foldBytes + 4*b.stateWords() }

// sharedBytes returns the shared memory of a block, under whole.
func (b *batch) sharedBytes(w way) int {
	if w.Resident {
		return b.residentBytes()
	}
	return foldBytes
}

func (b *batch) tile() int { return min(b.kPadded, maxTile) }

func (b *batch) visitByProducts(crosstalk product, number int) {
	tile, visitors := b.tile(), grid{b.active, b.tile() / octet, 0}
	b.clearProducts(crosstalk)
	for start := 0; start < b.K; start += tile {
		b.multiplyRows(crosstalk, start, min(start+tile, b.K))
		if b.stored() {
			b.launch("visit_stored_tile", visitors, number, start, true)
		} else {
			b.launch("visit_tile", visitors, number, start)
		}
		b.launch("spread_tile", b.octets(b.nPadded), min(start+tile, b.kPadded), b.vectors)
	}
}

func (b *batch) visitByRows(number int) {
	tile := b.tile()
	for start := 0; start < b.K; start += tile {
		b.launch("visit_stored_tile", grid{b.active, tile / octet, 0}, number, start, false)
		b.launch("carry_tile", b.octets(max(b.kPadded, b.nPadded)), start, min(start+tile, b.kPadded))
	}
}
