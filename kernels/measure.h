// What a sweep leaves behind: sums, counts of flips, records and snapshots.
#pragma once
#include "batch.h"

enum Side { BITS = 0, PIXELS = 1 };

// Σ_t v(t) = M v(now) − Σ_flips change × (the measured sweeps before that flip)
//
// Batch.sums holds the second term, modulo 2³², so measuring costs nothing where no spin flips.
// No two threads add to one word. They use atomics because those need not wait for the old value.
DEVICE void credit_flips(const Sweep& s, Side side, int count) {
    const Batch& b = s.b;
    if (thread_index() == 0) atomic_add(b.flip_totals + 2 * i64(s.chain) + side, i64(count));
    u32 measured = b.span.measured + b.span.measuring * (s.number - b.span.first);
    if (measured == 0) return;
    i64 start = i64(s.chain) * b.sites() + side * b.k_padded;
    for (int i = thread_index(); i < count; i += block_threads()) {
        u32 flip = (side == BITS ? s.bit_list() : s.pixel_list())[i];
        atomic_add(reinterpret_cast<i32*>(b.sums + start + flip_site(flip)), i32(u32(-flip_change(flip)) * measured));
    }
}

DEVICE i32 dot_octets(const i8* first, const i8* second, i32 sum) {
    u64 a = *reinterpret_cast<const u64*>(first), b = *reinterpret_cast<const u64*>(second);
    return dot4(u32(a), u32(b), dot4(u32(a >> 32), u32(b >> 32), sum));
}

DEVICE i32 sum_octet(const i8* first, i32 sum) {
    constexpr u32 ONES = 0x01010101;
    u64 a = *reinterpret_cast<const u64*>(first);
    return dot4(u32(a), ONES, dot4(u32(a >> 32), ONES, sum));
}

// With these two, over_warp sums all fields of a record together, so that their shuffles do not wait for each other.
DEVICE Record from_lane(const Record& r, int lane) {
    return {from_lane(r.message, lane),       from_lane(r.image, lane),
            from_lane(r.magnetisation, lane), from_lane(r.bonds, lane),
            from_lane(r.signal_image, lane),  from_lane(r.signal_spread, lane),
            from_lane(r.image_spread, lane),  from_lane(r.spread_spread, lane)};
}

DEVICE Record operator+(const Record& a, const Record& b) {
    return {a.message + b.message,             a.image + b.image,
            a.magnetisation + b.magnetisation, a.bonds + b.bonds,
            a.signal_image + b.signal_image,   a.signal_spread + b.signal_spread,
            a.image_spread + b.image_spread,   a.spread_spread + b.spread_spread};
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
        Octet<i32> y = b.signal_of(s.problem()).load(site), c = s.state.spread().load(site);
        Octet<i32> spins = spin_octet(g + site);
        r.image = dot_octets(truth + b.k_padded + site, g + site, r.image);
        r.magnetisation = sum_octet(g + site, r.magnetisation);
        UNROLL for (int j = 0; j < OCTET; j++) {
            r.signal_image += y.site[j] * spins.site[j];
            r.signal_spread += i64(y.site[j]) * c.site[j];
            r.image_spread += c.site[j] * spins.site[j];
            r.spread_spread += i64(c.site[j]) * c.site[j];
        }
    }
    for (int mu = thread_index(); b.width > 0 && mu < b.n; mu += block_threads()) {
        if ((mu + 1) % b.width != 0) r.bonds += g[mu] * g[mu + 1];
        if (mu + b.width < b.n) r.bonds += g[mu] * g[mu + b.width];
    }
    r = over_warp(r);
    if (lane_index() > 0) return;
    atomic_add(&out->message, r.message);
    atomic_add(&out->image, r.image);
    atomic_add(&out->magnetisation, r.magnetisation);
    if (b.width > 0) atomic_add(&out->bonds, r.bonds);
    atomic_add(&out->signal_image, r.signal_image);
    atomic_add(&out->signal_spread, r.signal_spread);
    atomic_add(&out->image_spread, r.image_spread);
    atomic_add(&out->spread_spread, r.spread_spread);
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
