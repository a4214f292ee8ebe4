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

// A warp takes one active chain, and sets its entry of `wrong` to 1 or 0.
// Each code has r and v in `bit_probes`, and t and u in `pixel_probes`.
KERNEL(32, 8) audit_fields(const Batch* batch, i32* bit_probes, i32* pixel_probes, i64 with_crosstalk, i32* wrong) {
    const Batch& b = *batch;
    Sweep s = global_sweep(b, b.order[block_index()].chain, 0);
    Striped<i32> r = {bit_probes + i64(s.code) * 2 * b.k_padded}, v = {r.values + b.k_padded};
    Striped<i32> t = {pixel_probes + i64(s.code) * 2 * b.n_padded}, u = {t.values + b.n_padded};
    int first = OCTET * thread_index();
    u32 product_error = 0, crosstalk_error = 0;  // of the first two equations together, and of the third
    // Each step starts all its loads before it uses one, so that it waits only once.
    for (int site = first; site < b.k_padded; site += SEGMENT) {
        Octet<i32> image = s.state.image().load(site), crosstalk = s.state.crosstalk().load(site);
        Octet<i32> rs = r.load(site), vs = v.load(site), x = spin_octet(s.state.x() + site);
        product_error += weighted(rs, image) - weighted(vs, x);
        crosstalk_error += weighted(rs, crosstalk) + u32(b.n) * weighted(rs, x);
    }
    for (int site = first; site < b.n_padded; site += SEGMENT) {
        Octet<i32> spread = s.state.spread().load(site);
        Octet<i32> ts = t.load(site), us = u.load(site), g = spin_octet(s.state.g() + site);
        product_error += weighted(ts, spread) - weighted(us, g);
        crosstalk_error -= weighted(us, spread);
    }
    product_error = over_warp(product_error);
    crosstalk_error = over_warp(crosstalk_error);
    if (thread_index() == 0) wrong[block_index()] = product_error != 0 || (with_crosstalk && crosstalk_error != 0);
}
