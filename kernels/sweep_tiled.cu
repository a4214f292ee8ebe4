// Sweeps that take the message bits a tile at a time, with a launch for each step. They give the same
// integers as sweep_stored. The host launches, for each tile,
//
//   by products, which need only W's diagonal tiles:  multiply, visit_tile or visit_stored_tile, spread_tile
//   by rows, with several blocks for each chain:      visit_stored_tile, carry_tile
//
// and after the last tile finish_sweep and match_pixels.
#include "bits.h"
#include "chips.h"
#include "measure.h"
#include "pixels.h"
#include "planes.h"

// Σ_{j≠k} W_kj x_j = ξ_k·(ξᵀx) − N x_k
//
// The products hold the first term as the tile begins, and the tile's own square of W carries its own flips.
// A block takes one chain, with a thread for each octet of the tile.
template <class Columns>
DEVICE void visit_one_tile(const Batch& b, i64 number, int start, bool by_products) {
    Active active = b.order[block_index()];
    Sweep s = global_sweep(b, active.chain, number);
    int site = start + OCTET * thread_index();
    Octet<i32> crosstalk = {};
    if (site < b.k_padded && by_products) {
        Octet<i64> products = octet(b.products + i64(active.vector) * b.k_padded + site);
        UNROLL for (int j = 0; j < OCTET; j++) crosstalk.site[j] = i32(products.site[j] - b.n * s.state.x()[site + j]);
    } else if (site < b.k_padded) {
        crosstalk = s.state.crosstalk().load(site);
    }
    credit_flips(s, BITS, visit_bits<Columns, Prefetch::yes>(s, start, crosstalk, 0, 0));
    if (site < b.k_padded && !by_products) s.state.crosstalk().store(site, crosstalk);
}

KERNEL(128, 4) visit_tile(const Batch* batch, i64 number, i64 start) { visit_one_tile<TileColumns>(*batch, number, int(start), true); }

KERNEL(128, 3) visit_stored_tile(const Batch* batch, i64 number, i64 start, i64 by_products) {
    visit_one_tile<StoredColumns>(*batch, number, int(start), by_products);
}

// A thread's place in a grid that gives each active chain enough blocks to cover `length` sites with octets.
struct Place {
    Active active;
    int site;
};

DEVICE Place octet_place(const Batch& b, int length) {
    int span = OCTET * block_threads(), blocks = (length + span - 1) / span;
    return {b.order[block_index() / blocks], block_index() % blocks * span + OCTET * thread_index()};
}

// Adds the flips of the tile from start to end to ξᵀx, and to the crosstalk of every segment that lacks them.
KERNEL(256, 2) carry_tile(const Batch* batch, i64 start, i64 end) {
    const Batch& b = *batch;
    auto [active, site] = octet_place(b, greater(b.k_padded, b.n_padded));
    Sweep s = global_sweep(b, active.chain, 0);
    int count = s.state.bit_flips()[end / SEGMENT - 1];
    int added = site >= start && site < end ? s.state.bit_flips()[site / SEGMENT] : 0;
    if (site < b.k_padded && added < count) {
        Octet<i32> crosstalk = s.state.crosstalk().load(site);
        StoredColumns{s, site}.add(crosstalk, added, count);
        s.state.crosstalk().store(site, crosstalk);
    }
    if (site < b.n_padded) spread_bit_flips(s, site, count);
}

// Adds the flips of the tile that ends at `end` to ξᵀx, and splits that into planes for the next product.
// With an end of 0 it only splits. Each code has `vectors` places in a product.
KERNEL(256, 3) spread_tile(const Batch* batch, i64 end, i64 vectors) {
    const Batch& b = *batch;
    auto [active, site] = octet_place(b, b.n_padded);
    Sweep s = global_sweep(b, active.chain, 0);
    int count = end == 0 ? 0 : s.state.bit_flips()[end / SEGMENT - 1];
    if (site >= b.n_padded || (count == 0 && end > 0)) return;
    spread_bit_flips(s, site, count);
    Planes(b.planes, SPREAD_PLANES, active.vector, int(vectors), b.n_padded).store(site, s.state.spread().load(site), b.wide);
}

// Draws the pixels and takes the measurements. A block takes one chain.
KERNEL(256, 2) finish_sweep(const Batch* batch, i64 number) {
    Sweep s = global_sweep(*batch, batch->order[block_index()].chain, number);
    credit_flips(s, PIXELS, visit_pixels(s));
    observe(s);
}

// Adds the flips of the pixels to ξg.
KERNEL(256, 3) match_pixels(const Batch* batch) {
    auto [active, site] = octet_place(*batch, batch->k_padded);
    Sweep s = global_sweep(*batch, active.chain, 0);
    if (site < batch->k_padded) match_pixel_flips(s, site, *s.state.pixel_flips());
}
