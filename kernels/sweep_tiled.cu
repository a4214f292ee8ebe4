// Sweeps without a stored W, which give the same integers. For each tile of message bits the host
// launches multiply, visit_tile and spread_tile, and after the last finish_sweep and match_pixels.
#include "bits.h"
#include "chips.h"
#include "measure.h"
#include "pixels.h"
#include "planes.h"

DEVICE Sweep global_sweep(const Batch& b, int chain, i64 number) {
    return {b, chain, int(number), {b, global_state(b, chain)}};
}

// Σ_{j≠k} W_kj x_j = ξ_k·(ξᵀx) − N x_k
//
// The products hold the first term as the tile begins, and its own square of W carries its own flips.
// A block takes one chain, with a thread for each octet of the tile.
KERNEL(128, 4) visit_tile(const Batch* batch, i64 number, i64 start) {
    const Batch& b = *batch;
    Sweep s = global_sweep(b, block_index(), number);
    int own = OCTET * thread_index(), site = int(start) + own;
    Octet<i32> crosstalk = {};
    if (site < b.k_padded) {
        Octet<i64> products = octet(b.products + i64(s.chain) * b.k_padded + site);
        UNROLL for (int j = 0; j < OCTET; j++) crosstalk.site[j] = i32(products.site[j] - b.n * s.state.x()[site + j]);
    }
    const i32* gram = static_cast<const i32*>(b.gram) + s.code() * b.k_padded * b.gram_columns;
    credit_flips(s, BITS, visit_bits(s, int(start), GramColumns<i32>{gram + own, b.gram_columns}, crosstalk, 0));
}

// A thread's place in a grid that gives each chain enough blocks to cover `length` sites with octets.
struct Place {
    int chain, site;
};

DEVICE Place octet_place(int length) {
    int span = OCTET * block_threads(), blocks = (length + span - 1) / span;
    return {block_index() / blocks, block_index() % blocks * span + OCTET * thread_index()};
}

// Adds the flips of the tile that ends at `end` to ξᵀx, and splits that again for the next product.
KERNEL(256, 3) spread_tile(const Batch* batch, i64 end) {
    const Batch& b = *batch;
    auto [chain, site] = octet_place(b.n_padded);
    Sweep s = global_sweep(b, chain, 0);
    int count = s.state.bit_flips()[end / SEGMENT - 1];
    if (site >= b.n_padded || count == 0) return;
    spread_bit_flips(s, site, count);
    Planes(b.planes, SPREAD_PLANES, chain, b.chains, b.n_padded).store(site, octet(s.state.spread() + site), b.wide);
}

// Draws the pixels and takes the measurements. A block takes one chain.
KERNEL(256, 2) finish_sweep(const Batch* batch, i64 number) {
    Sweep s = global_sweep(*batch, block_index(), number);
    credit_flips(s, PIXELS, visit_pixels(s));
    observe(s);
}

// Adds the flips of the pixels to ξg.
KERNEL(256, 3) match_pixels(const Batch* batch) {
    auto [chain, site] = octet_place(batch->k_padded);
    Sweep s = global_sweep(*batch, chain, 0);
    if (site < batch->k_padded) match_pixel_flips(s, site, *s.state.pixel_flips());
}
