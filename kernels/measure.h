// What a sweep leaves behind: sums, counts of flips, records and snapshots.
#pragma once
#include "batch.h"

enum Side { BITS = 0, PIXELS = 1 };

// Σ_t v(t) = M v(now) − Σ_flips change × (the measured sweeps before that flip)
//
// Batch.sums holds the second term, modulo 2³², so measuring costs nothing where no spin flips.
DEVICE void credit_flips(const Sweep& s, Side side, int count) {
    const Batch& b = s.b;
    if (thread_index() == 0) b.flip_totals[2 * i64(s.chain) + side] += count;
    u32 measured = b.span.measured + b.span.measuring * (s.number - b.span.first);
    if (measured == 0) return;
    i64 start = i64(s.chain) * b.sites() + side * b.k_padded;
    for (int i = thread_index(); i < count; i += block_threads()) {
        u32 flip = (side == BITS ? s.bit_list() : s.pixel_list())[i];
        b.sums[start + flip_site(flip)] -= u32(flip_change(flip)) * measured;
    }
}

DEVICE i32 dot_octets(const i8* first, const i8* second, i32 sum) {
    u64 a = *reinterpret_cast<const u64*>(first), b = *reinterpret_cast<const u64*>(second);
    return dot4(u32(a), u32(b), dot4(u32(a >> 32), u32(b >> 32), sum));
}

template <class T>
DEVICE void add_from_warp(T* total, T part) {
    part = over_warp(part);
    if (lane_index() == 0) atomic_add(total, part);
}

// Adds this block's s·x, f·g, Σg, Σ_bonds gg′, Y·g, Y·C, g·C and C·C to a cleared record, with C = ξᵀx.
DEVICE void record_state(const Sweep& s, Record* out) {
    const Batch& b = s.b;
    int first = OCTET * thread_index(), stride = OCTET * block_threads();
    const i8 *truth = b.truth + s.problem() * b.sites(), *g = s.state.g();
    Record r = {};
    for (int site = first; site < b.k_padded; site += stride) {
        r.message = dot_octets(truth + site, s.state.x() + site, r.message);
    }
    for (int site = first; site < b.n_padded; site += stride) {
        Octet<i32> y = octet(b.observed + s.problem() * b.n_padded + site), c = s.state.spread().load(site);
        u64 spins = *reinterpret_cast<const u64*>(g + site);
        r.image = dot_octets(truth + b.k_padded + site, g + site, r.image);
        UNROLL for (int j = 0; j < OCTET; j++) {
            i32 spin = i8(spins >> 8 * j);
            r.magnetisation += spin;
            r.signal_image += y.site[j] * spin;
            r.signal_spread += i64(y.site[j]) * c.site[j];
            r.image_spread += c.site[j] * spin;
            r.spread_spread += i64(c.site[j]) * c.site[j];
        }
    }
    for (int mu = thread_index(); b.width > 0 && mu < b.n; mu += block_threads()) {
        if ((mu + 1) % b.width != 0) r.bonds += g[mu] * g[mu + 1];
        if (mu + b.width < b.n) r.bonds += g[mu] * g[mu + b.width];
    }
    add_from_warp(&out->message, r.message);
    add_from_warp(&out->image, r.image);
    add_from_warp(&out->magnetisation, r.magnetisation);
    if (b.width > 0) add_from_warp(&out->bonds, r.bonds);
    add_from_warp(&out->signal_image, r.signal_image);
    add_from_warp(&out->signal_spread, r.signal_spread);
    add_from_warp(&out->image_spread, r.image_spread);
    add_from_warp(&out->spread_spread, r.spread_spread);
}

DEVICE u8* snapshot(const Batch& b, i64 chain, int record) {
    return b.snapshots + (chain * b.snapshot_slots + record % b.snapshot_slots) * (b.sites() / 8);
}

// Records the state if this sweep is due. Chains run apart from one another, so for overlaps each
// leaves a snapshot of its spins, which compare_snapshots reads after the launch.
DEVICE void observe(const Sweep& s) {
    const Batch& b = s.b;
    if (b.span.every == 0 || (s.number + 1) % b.span.every != 0) return;
    int record = s.number / b.span.every - b.span.first / b.span.every;
    record_state(s, b.records + i64(s.chain) * b.span.records + record);
    if (!b.span.paired) return;
    u8* bits = snapshot(b, s.chain, record);
    for (int i = thread_index(); i < b.k_padded / OCTET; i += block_threads()) {
        bits[i] = u8(negative_spins(s.state.x() + OCTET * i));
    }
    for (int i = thread_index(); i < b.n_padded / OCTET; i += block_threads()) {
        bits[b.k_padded / OCTET + i] = u8(negative_spins(s.state.g() + OCTET * i));
    }
}
