// The image half of a sweep. Given φ, or the other colour of the lattice, all pixels are drawn at once.
#pragma once
#include "batch.h"
#include "heatbath.h"

// 2φ = 2(αΣg/N + √(α/N) z), by the whole block.
DEVICE float curie_weiss_prior(const Sweep& s) {
    const Batch& b = s.b;
    const u32* g = reinterpret_cast<const u32*>(s.state.g());
    i32 sum = 0;
    for (int i = thread_index(); i < b.n_padded / 4; i += block_threads()) sum = dot4(g[i], 0x01010101, sum);
    double noise = b.auxiliary[i64(s.chain) * b.auxiliary_slots + s.number % b.auxiliary_slots];
    return float(mul_rn(2.0, add_rn(mul_rn(s.steering().variance, double(over_block(sum))), noise)));
}

// cost_μ = g_μ (2(y_μ − (ξᵀx)_μ/√K)/σ² + prior)
//
// Draws the pixels of an octet, on a lattice only those of one colour, and lists those that flip.
// The order of that list is left to chance, since it only feeds integer sums.
template <bool lattice>
DEVICE void draw_pixels(const Sweep& s, int site, float prior, int colour) {
    const Batch& b = s.b;
    const Chain& c = s.steering();
    i8* g = s.state.g();
    Octet<i32> y = octet(b.observed + c.problem * b.n_padded + site), spread = octet(s.state.spread() + site);
    Quad draws = random_block(c.stream, IMAGE_HIGH, s.number, site / OCTET);
    u32 negative = negative_spins(g + site), candidates = present_spins(g + site);
    float step = b.step[c.problem], cost[OCTET];
    UNROLL for (int j = 0; j < OCTET; j++) {
        if constexpr (lattice) {
            int mu = site + j;
            bool due = mu < b.n && (mu / b.width + mu % b.width) % 2 == colour;
            prior = due ? mul_rn(c.bond, float(neighbours(g, b.width, b.n, mu))) : 0;
            if (!due) candidates &= ~(1u << j);
        }
        float field = sub_rn(mul_rn(float(y.site[j]), step), mul_rn(float(spread.site[j]), b.chip));
        cost[j] = times_spin(add_rn(mul_rn(field, c.gain), prior), negative, j);
        if (cost[j] >= threshold_ceiling(half(draws, j))) candidates &= ~(1u << j);
    }
    for (; candidates != 0; candidates &= candidates - 1) {
        int j = __builtin_ctz(candidates);
        float own = 0;
        UNROLL for (int i = 0; i < OCTET; i++) own = i == j ? cost[i] : own;  // keeps cost in registers
        if (!accepts(own, half(draws, j), c.stream, IMAGE_HIGH, s.number, site + j)) continue;
        u32 flip = make_flip(site + j, ~negative >> j & 1);
        g[site + j] = i8(flip_change(flip) / 2);
        s.pixel_list()[atomic_add(s.state.pixel_flips(), 1)] = flip;
    }
}

// Visits all pixels, by the whole block, and returns how many flipped. It begins and ends with a barrier.
DEVICE int visit_pixels(const Sweep& s) {
    const Batch& b = s.b;
    int first = OCTET * thread_index(), stride = OCTET * block_threads();
    if (thread_index() == 0) *s.state.pixel_flips() = 0;
    if (b.informed) {
        sync_block();
    } else if (b.width == 0) {
        float prior = curie_weiss_prior(s);
        for (int site = first; site < b.n_padded; site += stride) draw_pixels<false>(s, site, prior, 0);
        sync_block();
    } else {
        sync_block();
        for (int colour = 0; colour < 2; colour++) {
            for (int site = first; site < b.n_padded; site += stride) draw_pixels<true>(s, site, 0, colour);
            sync_block();
        }
    }
    return *s.state.pixel_flips();
}
