// Checks the integer fields of a chain against its spins, in K + N steps (Freivalds' method).
//
// The sweeps update the fields flip by flip. For weights r and t, and u = ξᵀr and v = ξt, right fields satisfy
//
//   t·(ξᵀx) = v·x,    r·(ξg) = u·g,    r·(crosstalk + Nx) = u·(ξᵀx).
//
// The sums are modulo 2³² and the weights are odd, so one wrong word always shows.
#include "batch.h"

DEVICE u32 weighted(const Octet<i32>& weights, const Octet<i32>& values) {
    u32 sum = 0;
    UNROLL for (int j = 0; j < OCTET; j++) sum += u32(weights.site[j]) * u32(values.site[j]);
    return sum;
}

DEVICE Octet<i32> spin_octet(const i8* first) {
    u64 bytes = *reinterpret_cast<const u64*>(first);
    Octet<i32> spins;
    UNROLL for (int j = 0; j < OCTET; j++) spins.site[j] = i8(bytes >> 8 * j);
    return spins;
}

// A block takes one active chain, and sets its entry of `wrong` to 1 or 0. Each code has r, t, v and u in `probes`.
KERNEL(256, 2) audit_fields(const Batch* batch, i32* probes, i64 with_crosstalk, i32* wrong) {
    const Batch& b = *batch;
    Sweep s = global_sweep(b, b.order[block_index()].chain, 0);
    i32 *r = probes + i64(s.code) * 2 * b.sites(), *t = r + b.k_padded, *v = r + b.sites(), *u = v + b.k_padded;
    int first = OCTET * thread_index(), stride = OCTET * block_threads();
    u32 product_error = 0, crosstalk_error = 0;  // of the first two equations together, and of the third
    for (int site = first; site < b.k_padded; site += stride) {
        Octet<i32> x = spin_octet(s.state.x() + site), weights = octet(r + site);
        product_error += weighted(weights, s.state.image().load(site)) - weighted(octet(v + site), x);
        crosstalk_error += weighted(weights, s.state.crosstalk().load(site)) + u32(b.n) * weighted(weights, x);
    }
    for (int site = first; site < b.n_padded; site += stride) {
        Octet<i32> spread = s.state.spread().load(site), weights = octet(u + site);
        product_error += weighted(octet(t + site), spread) - weighted(weights, spin_octet(s.state.g() + site));
        crosstalk_error -= weighted(weights, spread);
    }
    product_error = u32(over_block(i64(product_error)));
    crosstalk_error = u32(over_block(i64(crosstalk_error)));
    if (thread_index() == 0) wrong[block_index()] = product_error != 0 || (with_crosstalk && crosstalk_error != 0);
}
