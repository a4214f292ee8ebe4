// The message half of a sweep: each bit in turn.
//
// A warp holds the crosstalk of a segment in registers and tests all its bits at once. A ballot finds
// the first that flips, that bit's row of W corrects the others, and the later bits are tested again.
// So the work that must be done in order follows the flips, not the sites. That work is on integers:
// each bit's threshold is turned into a limit on its crosstalk beforehand.
#pragma once
#include "rows.h"

// What no flip of another bit can change.
struct Proposals {
    Octet<float> limit;  // a spin of +1 can flip only if its crosstalk is above this, and one of −1 only below
    u32 doubt;           // one that is further than this beyond its limit does flip
    u32 negative, open;  // a bit for each spin that is −1, and for each that is undecided
};

// A gap between a crosstalk and its limit is cut to this. The flips of a segment move it by a quarter of that at most.
constexpr i32 WIDEST_GAP = 1 << 30;

// (ξ_k·y − ξ_k·g)/√K
DEVICE float outer_field(const Batch& b, float matched, i32 image) { return sub_rn(matched, mul_rn(float(image), b.chip)); }

DEVICE Proposals propose_bits(const Sweep& s, int site) {
    const Batch& b = s.b;
    Octet<float> field = b.matched_of(s.problem()).load(site);
    Octet<i32> image = s.state.image().load(site);
    float fields = 0, size = float(b.k), reach = s.steering().reach;
    UNROLL for (int j = 0; j < OCTET; j++) {
        field.site[j] = outer_field(b, field.site[j], image.site[j]) * size;
        fields += __builtin_fabsf(field.site[j]);
    }
    // A limit and the exact cost round differently: by a few parts in 2²⁴ of the field and of a
    // segment's changes, and by 1 in the conversion to an integer.
    float slack = 2 + fields * 0x1p-20f + float(b.n) * 0x1p-13f;

    Proposals p;
    p.negative = negative_spins(s.state.x() + site);
    p.open = present_spins(s.state.x() + site);
    Quad draws = random_block(s.steering().stream, MESSAGE_HIGH, s.number, site / OCTET);
    float slope = ROUGH_LN2 * reach, offset = THRESHOLD_MARGIN * reach + slack;  // threshold_ceiling, as a crosstalk
    u32 lowest = 0xFFFF, highest = 0;
    UNROLL for (int j = 0; j < OCTET; j++) {
        u32 high = half(draws, j);
        float u = float(high) + LEAST_DRAW;
        p.limit.site[j] = field.site[j] - times_spin(rough_log_odds(b.rule, u) * slope + offset, p.negative, j);
        lowest = lesser(lowest, high);
        highest = greater(highest, high);
    }
    if (b.rule.top <= 0xFFFF) {
        UNROLL for (int j = 0; j < OCTET; j++) p.open &= float(half(draws, j)) < b.rule.top ? ~0u : ~(1u << j);
    }
    // The low half of a draw with top half h moves its threshold by at most 1/h + 1/(2¹⁶ − 1 − h).
    float play = 2 / (float(lesser(lowest, 0xFFFF - highest)) + LEAST_DRAW) + 2 * THRESHOLD_MARGIN;
    float doubt = play * reach + 2 * slack;
    p.doubt = doubt < WIDEST_GAP / 4 ? saturate(doubt) : 0x7FFFFFFF;
    return p;
}

// The definition: cost_k = 2 x_k (ξ_k·(y − g)/√K − Σ_{j≠k} W_kj x_j / K)/σ². Few flips need it.
DEVICE bool bit_flips_exactly(const Sweep& s, int k, i32 crosstalk) {
    const Batch& b = s.b;
    const Chain& c = s.steering();
    float outer = outer_field(b, b.matched_of(s.problem())[k], s.state.image()[k]);
    float cost = mul_rn(float(s.state.x()[k]), mul_rn(sub_rn(outer, mul_rn(float(crosstalk), b.gram_scale)), c.gain));
    u32 high = half(random_block(c.stream, MESSAGE_HIGH, s.number, k / OCTET), k % OCTET);
    return accepts(b.rule, cost, high, c.stream, MESSAGE_HIGH, s.number, k);
}

// Returns a bit for each undecided spin of an octet that is on the flipping side of its limit.
DEVICE u32 candidates_of(const Proposals& p, const Octet<i32>& gap) {
    u32 below = u32(gap.site[OCTET - 1]) >> 31;
    UNROLL for (int j = OCTET - 2; j >= 0; j--) below = multiply_add(below, 2, u32(gap.site[j]) >> 31);
    return ~(below ^ p.negative) & p.open;
}

// Each flip must wait for its row of W. Most flips are candidates from the start, so their rows can all be on the way at once.
// That pays where a launch has few warps. Where it has many, the others fill the wait.
enum class Prefetch { no, yes };

// `near` is the thread's octet in row 0, and `site` the first of that octet.
template <class Entry>
DEVICE void prefetch_rows(const Entry* near, u32 stride, int site, u32 candidates) {
    constexpr int LINE = 128 / sizeof(Entry);
    for (; candidates != 0; candidates &= candidates - 1) {
        const Entry* row = row_at(near - site % SEGMENT, site + __builtin_ctz(candidates), stride * sizeof(Entry));
        UNROLL for (int column = 0; column < SEGMENT; column += LINE) prefetch(row + column);
    }
}

// Decides one segment, by one whole warp. Appends to a list of `count` flips and returns its new length.
template <Prefetch ahead, class Columns>
DEVICE int decide_segment(const Sweep& s, Proposals p, Columns gram, Octet<i32>& crosstalk, int count) {
    constexpr u32 STAYS = ~0u;
    // All that the loop needs is in registers before it starts.
    const auto* near = gram.near();
    u32 stride = gram.near_stride();
    int lane = lane_index();
    u32* list = s.bit_list();
    i8* spins = s.state.x();
    Octet<i32> gap;
    Octet<u32> origin;  // the crosstalk less the gap, which may wrap
    UNROLL for (int j = 0; j < OCTET; j++) {
        gap.site[j] = greater(-WIDEST_GAP, lesser(WIDEST_GAP, saturate(float(crosstalk.site[j]) - p.limit.site[j])));
        origin.site[j] = u32(crosstalk.site[j]) - gap.site[j];
    }
    if constexpr (ahead == Prefetch::yes) prefetch_rows(near, stride, gram.site, candidates_of(p, gap));
    for (;;) {
        u32 candidates = candidates_of(p, gap), lanes = ballot(candidates != 0);
        if (lanes == 0) break;

        int leader = __builtin_ctz(lanes);
        u32 flip = STAYS;
        if (lane < leader) p.open = 0;
        if (lane == leader) {
            int first = __builtin_ctz(candidates), k = gram.site + first;
            u32 own = pick(gap, first);
            p.open &= ~1u << first;
            bool sure = own + p.doubt > 2 * p.doubt;
            if (sure || bit_flips_exactly(s, k, i32(own + pick(origin, first)))) {
                flip = make_flip(k, ~p.negative >> first & 1);
                spins[k] = i8(flip_change(flip) / 2);
                list[count] = flip;
            }
        }
        flip = shuffle(flip, leader);
        if (flip == STAYS) continue;
        RowPart<typename Columns::NearEntry> row;
        row.load(row_at(near, flip >> 1, stride * sizeof(*near)));
        row.add_to(gap, flip_change(flip));
        count++;
    }
    UNROLL for (int j = 0; j < OCTET; j++) crosstalk.site[j] = i32(origin.site[j] + gap.site[j]);
    return count;
}

// Visits the OCTET × block_threads() bits from `start`, by the whole block, and returns the new
// length of the list. The warps take turns, and those still waiting add the flips so far meanwhile.
//
// The list has `count` flips, and `crosstalk` comes in lacking those from `added` on. It goes out with all up to the end of its own segment.
template <class Columns, Prefetch ahead>
DEVICE int visit_bits(const Sweep& s, int start, Octet<i32>& crosstalk, int added, int count) {
    Columns gram = {s, start + OCTET * thread_index()};
    int own = warp_index(), turns = lesser(block_threads() / WARP, (s.b.k_padded - start) / SEGMENT);
    Proposals proposals = {};
    if (own < turns) proposals = propose_bits(s, gram.site);
    i32* published = s.state.bit_flips() + start / SEGMENT;
    int first = own < turns ? own : -1;  // the turns before this warp's own
    for (int waiting = first; waiting > first - turns; waiting--, published++) {
        // Adding costs less in bulk, so until its own turn a warp adds only whole chunks.
        if (waiting >= 0) {
            int ready = waiting == 0 ? count : added + ((count - added) & -WARP);
            if (ready > added) gram.add(crosstalk, added, ready);
            added = ready;
            if (waiting == 0) {
                int end = decide_segment<ahead>(s, proposals, gram, crosstalk, count);
                if (lane_index() == 0) *published = end;
            }
        }
        sync_block();  // publishes the turn's flips
        count = *published;
    }
    return count;
}
