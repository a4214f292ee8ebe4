// The message half of a sweep: the heat bath on each bit in turn.
//
// A warp holds the fields of a segment in registers and tests all its bits at once. A ballot finds
// the first that flips, that bit's row of W corrects the fields, and the later bits are tested again.
// So the work that must be done in order follows the flips, not the sites.
#pragma once
#include "batch.h"
#include "heatbath.h"

// The columns of W for one thread's octet.
template <class Entry>
struct GramColumns {
    static constexpr int QUADS = sizeof(Entry) * OCTET / sizeof(Quad);
    const Entry* first;  // in row 0
    int stride;

    // crosstalk += change × row, for `count` flips. Their loads are all in flight together.
    template <int count>
    DEVICE void add(Octet<i32>& crosstalk, const u32* flips) const {
        Quad rows[count][QUADS];
        UNROLL for (int i = 0; i < count; i++) {
            const Quad* row = reinterpret_cast<const Quad*>(first + i64(flip_site(flips[i])) * stride);
            UNROLL for (int q = 0; q < QUADS; q++) rows[i][q] = load_constant(row + q);
        }
        UNROLL for (int i = 0; i < count; i++) {
            int change = flip_change(flips[i]);
            UNROLL for (int j = 0; j < OCTET; j++) {
                i32& sum = crosstalk.site[j];
                if constexpr (QUADS == 1) {
                    sum = dot2(rows[i][0].word[j / 2], u32(u8(change)) << j % 2 * 8, sum);
                } else {
                    sum += change * i32(rows[i][j / 4].word[j % 4]);
                }
            }
        }
    }

    // The flips from `from` to `to`, with 128 bytes in flight for each thread while enough remain.
    template <int count = 8 / QUADS>
    DEVICE void add_range(Octet<i32>& crosstalk, const u32* flips, int from, int to) const {
        for (; from + count <= to; from += count) add<count>(crosstalk, flips + from);
        if constexpr (count > 1) add_range<count / 2>(crosstalk, flips, from, to);
    }
};

// What no flip of another bit can change.
struct Proposals {
    Octet<float> field;    // (ξ_k·y − ξ_k·g)/√K
    Octet<float> ceiling;  // of the threshold
    Quad draws;
    // Bit j says that spin j is −1, and bit OCTET + j that it is undecided. If the signs were a
    // constant of their own, the compiler would spread them over eight registers.
    u32 flags;
};

DEVICE Proposals propose_bits(const Sweep& s, int site) {
    const Batch& b = s.b;
    Proposals p;
    p.field = octet(b.matched + s.steering().problem * b.k_padded + site);
    p.draws = random_block(s.steering().stream, MESSAGE_HIGH, s.number, site / OCTET);
    p.flags = negative_spins(s.state.x() + site) | present_spins(s.state.x() + site) << OCTET;
    Octet<i32> image = octet(s.state.image() + site);
    UNROLL for (int j = 0; j < OCTET; j++) {
        p.field.site[j] = sub_rn(p.field.site[j], mul_rn(float(image.site[j]), b.chip));
        p.ceiling.site[j] = threshold_ceiling(half(p.draws, j));
    }
    return p;
}

// cost_k = 2 x_k (ξ_k·(y − g)/√K − Σ_{j≠k} W_kj x_j / K)/σ²
//
// Decides one segment, by one whole warp. Appends to a list of `count` flips and returns its new length.
template <class Entry>
DEVICE int decide_segment(const Sweep& s, int site, Proposals& p, GramColumns<Entry> gram, Octet<i32>& crosstalk, int count) {
    constexpr u32 STAYS = ~0u;
    float gain = s.steering().gain, scale = s.b.gram_scale;
    for (;;) {
        int first = OCTET;
        float first_cost = 0;
        UNROLL for (int j = OCTET - 1; j >= 0; j--) {
            float field = sub_rn(p.field.site[j], mul_rn(float(crosstalk.site[j]), scale));
            float cost = times_spin(mul_rn(field, gain), p.flags, j);
            if ((p.flags >> (OCTET + j) & 1) && cost < p.ceiling.site[j]) {
                first = j;
                first_cost = cost;
            }
        }
        u32 candidates = ballot(first < OCTET);
        if (candidates == 0) return count;

        int leader = __builtin_ctz(candidates);
        u32 flip = STAYS;
        if (lane_index() < leader) p.flags = 0;
        if (lane_index() == leader) {
            p.flags &= ~0u << (OCTET + first + 1) | 0xFF;
            if (accepts(first_cost, half(p.draws, first), s.steering().stream, MESSAGE_HIGH, s.number, site + first)) {
                flip = make_flip(site + first, ~p.flags >> first & 1);
                s.state.x()[site + first] = i8(flip_change(flip) / 2);
                s.bit_list()[count] = flip;
            }
        }
        flip = shuffle(flip, leader);
        if (flip == STAYS) continue;
        gram.template add<1>(crosstalk, &flip);
        count++;
    }
}

// Visits the OCTET × block_threads() bits from `start`, by the whole block, and returns the new
// length of the list. The warps take turns, and those still waiting add each turn's flips meanwhile.
//
// `crosstalk` comes in lacking the first `count` flips. It goes out with all up to the end of its own segment.
template <class Entry>
DEVICE int visit_bits(const Sweep& s, int start, GramColumns<Entry> gram, Octet<i32>& crosstalk, int count) {
    int site = start + OCTET * thread_index(), own = warp_index();
    int turns = lesser(block_threads() / WARP, (s.b.k_padded - start) / SEGMENT);
    Proposals proposals = {};
    if (own < turns) {
        gram.add_range(crosstalk, s.bit_list(), 0, count);
        proposals = propose_bits(s, site);
    }
    for (int turn = 0; turn < turns; turn++) {
        i32* published = s.state.bit_flips() + start / SEGMENT + turn;
        if (own == turn) {
            int end = decide_segment(s, site, proposals, gram, crosstalk, count);
            if (lane_index() == 0) *published = end;
        }
        sync_block();  // publishes the turn's flips
        int end = *published;
        if (own > turn && own < turns) gram.add_range(crosstalk, s.bit_list(), count, end);
        count = end;
    }
    return count;
}
