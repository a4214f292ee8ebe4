// The image half of a sweep. Given φ, or the other colour of the lattice, all pixels are drawn at once.
#pragma once
#include "batch.h"

// 2φ = 2(αΣg/N + √(α/N) z), by the whole block.
DEVICE float curie_weiss_prior(const Sweep& s) {
    const Batch& b = s.b;
    const Quad* g = reinterpret_cast<const Quad*>(s.state.g());
    i32 sum = 0;
    for (int i = thread_index(), end = b.n_padded / 16; i < end; i += block_threads()) {
        Quad spins;
        copy_quad(spins, g[i]);
        UNROLL for (int word = 0; word < 4; word++) sum = dot4(spins.word[word], 0x01010101, sum);
    }
    double noise = b.auxiliary[i64(s.chain) * b.auxiliary_slots + s.number % b.auxiliary_slots];
    return float(mul_rn(2.0, add_rn(mul_rn(s.steering().variance, double(over_block(sum))), noise)));
}

// cost_μ = g_μ (2(y_μ − (ξᵀx)_μ/√K)/σ² + prior)
//
// Draws the pixels of an octet, on a lattice only those of one colour, and lists those that flip.
// The order of that list is left to chance, since it only feeds integer sums.
DEVICE void draw_pixels(const Sweep& s, int site, float uniform_prior, int colour) {
    const Batch& b = s.b;
    const Chain& c = s.steering();
    i8* g = s.state.g();
    u32 negative = negative_spins(g + site), candidates = present_spins(g + site);
    Octet<float> prior, cost;
    UNROLL for (int j = 0; j < OCTET; j++) prior.site[j] = uniform_prior;
    if (b.width > 0) {
        UNROLL for (int j = 0; j < OCTET; j++) {
            int mu = site + j;
            bool due = mu < b.n && ((mu / b.width + mu % b.width) & 1) == colour;
            if (due) prior.site[j] = mul_rn(c.bond, float(neighbours(g, b.width, b.n, mu)));
            if (!due) candidates &= ~(1u << j);
        }
    }
    Octet<i32> y = b.signal_of(s.problem()).load(site), spread = s.state.spread().load(site);
    Quad draws = random_block(c.stream, IMAGE_HIGH, s.number, site / OCTET);
    float step = b.step[c.problem];
    UNROLL for (int j = 0; j < OCTET; j++) {
        float field = sub_rn(mul_rn(float(y.site[j]), step), mul_rn(float(spread.site[j]), b.chip));
        cost.site[j] = times_spin(add_rn(mul_rn(field, c.gain), prior.site[j]), negative, j);
        if (cost.site[j] >= loose_ceiling(half(draws, j))) candidates &= ~(1u << j);
    }
    for (; candidates != 0; candidates &= candidates - 1) {
        int j = __builtin_ctz(candidates);
        float own = pick(cost, j);
        u32 high = half(draws, j);
        if (own >= threshold_ceiling(b.rule, high)) continue;
        if (!accepts(b.rule, own, high, c.stream, IMAGE_HIGH, s.number, site + j)) continue;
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
    int colours = b.informed ? 0 : b.width > 0 ? 2 : 1;
    float prior = colours == 1 ? curie_weiss_prior(s) : 0;
    if (colours != 1) sync_block();
    for (int colour = 0; colour < colours; colour++) {
        for (int site = first; site < b.n_padded; site += stride) draw_pixels(s, site, prior, colour);
        sync_block();
    }
    return *s.state.pixel_flips();
}
