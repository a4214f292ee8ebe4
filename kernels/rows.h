// Adds the rows of W that some flips select to the crosstalk of one segment, by a whole warp.
#pragma once
#include "batch.h"

// Up to a warp's worth of flips, one in each lane. The lanes past the end repeat the last with a change of 0.
struct Chunk {
    int lane, count;
    u32 site;
    i32 change;

    DEVICE Chunk(const u32* flips, int from, int to) : lane(lane_index()), count(lesser(WARP, to - from)) {
        u32 flip = flips[from + lesser(lane, count - 1)];
        site = flip_site(flip);
        change = lane < count ? flip_change(flip) : 0;
    }

    // The sum over the chunk of a value that is ±2, and 0 past its end.
    DEVICE i32 sum(i32 value) const { return 2 * count - 4 * __builtin_popcount(ballot(value < 0)); }
};

// The entries of one row of W for a thread's octet.
template <class Entry>
struct RowPart {
    static constexpr int QUADS = sizeof(Entry) * OCTET / sizeof(Quad);
    Quad quads[QUADS];

    DEVICE void load(const Entry* first) {
        UNROLL for (int q = 0; q < QUADS; q++) quads[q] = load_constant(reinterpret_cast<const Quad*>(first) + q);
    }

    DEVICE void add_to(Octet<i32>& sums, i32 change) const {
        UNROLL for (int j = 0; j < OCTET; j++) {
            if constexpr (QUADS == 1) {
                sums.site[j] = dot2(quads[0].word[j / 2], u32(u8(change)) << j % 2 * 8, sums.site[j]);
            } else {
                sums.site[j] += change * i32(quads[j / 4].word[j % 4]);
            }
        }
    }
};

// `first` is the thread's octet in row 0. Each thread has 64 bytes in flight.
template <class Entry>
DEVICE void add_plain_rows(Octet<i32>& crosstalk, const Entry* first, u32 stride, const u32* flips, int from, int to) {
    constexpr int AT_ONCE = 4 / RowPart<Entry>::QUADS;
    for (; from < to; from += WARP) {
        Chunk chunk(flips, from, to);
        for (int next = 0; next < chunk.count; next += AT_ONCE) {
            RowPart<Entry> rows[AT_ONCE];
            UNROLL for (int i = 0; i < AT_ONCE; i++) rows[i].load(row_at(first, shuffle(chunk.site, next + i), stride * sizeof(Entry)));
            UNROLL for (int i = 0; i < AT_ONCE; i++) rows[i].add_to(crosstalk, from_lane(chunk.change, next + i));
        }
    }
}

// With v_k the product of the chips of row k, W_kj = 4E_kj + r − v_k v_j for r = (N + 1) mod 4 and an
// integer E_kj. A byte holds E, whose standard deviation is √N/4. What is beyond ±127 is an Outlier.
DEVICE i32 gram_residue(const Batch& b) { return (b.n + 1) & 3; }

// One multiply-add sums two bytes into one word, this many bits apart. That has room for a chunk.
constexpr int PAIR_SHIFT = 14;

// Adds 4E. Each half of the warp takes every other flip, and a lane 16 bytes of its row.
DEVICE void add_byte_chunk(Octet<i32>& crosstalk, const i8* segment, u32 stride, const Chunk& chunk) {
    constexpr int AT_ONCE = 4;
    int upper = chunk.lane % 2;
    const i8* first = segment + chunk.lane / 2 * sizeof(Quad);
    i32 sign = chunk.change >> 1;
    u32 factors = u32(sign & 0xFFFF) | u32(sign) << (16 + PAIR_SHIFT);
    i32 pairs[8] = {};
    int next = upper;
    do {
        Quad rows[AT_ONCE];
        UNROLL for (int i = 0; i < AT_ONCE; i++) {
            rows[i] = load_constant(reinterpret_cast<const Quad*>(row_at(first, shuffle(chunk.site, next + 2 * i), stride)));
        }
        UNROLL for (int i = 0; i < AT_ONCE; i++) {
            u32 own = shuffle(factors, next + 2 * i);
            UNROLL for (int p = 0; p < 8; p++) pairs[p] = dot2(own, rows[i].word[p / 2] >> p % 2 * 16, pairs[p]);
        }
        next += 2 * AT_ONCE;
    } while (next < chunk.count + upper);
    // Two neighbouring lanes have summed the same 16 sites, and each owns eight of them.
    UNROLL for (int p = 0; p < 4; p++) {
        i32 front = in_register(pairs[p]), back = in_register(pairs[p + 4]);
        i32 pair = (upper ? back : front) + from_lane(upper ? front : back, chunk.lane ^ 1);
        i32 high = (pair + (1 << (PAIR_SHIFT - 1))) >> PAIR_SHIFT;
        crosstalk.site[2 * p] = multiply_add(multiply_add(high, -(1 << PAIR_SHIFT), pair), 8, crosstalk.site[2 * p]);
        crosstalk.site[2 * p + 1] = multiply_add(high, 8, crosstalk.site[2 * p + 1]);
    }
}

// Adds r − v_k v_j. `odd` has a byte for each site of the octet, which is 1 where v_j = −1.
DEVICE void add_parities(Octet<i32>& crosstalk, const Batch& b, const Chunk& chunk, bool odd_row, u64 odd) {
    i32 signed_changes = chunk.sum(odd_row ? -chunk.change : chunk.change);
    i32 even = gram_residue(b) * chunk.sum(chunk.change) - signed_changes;
    u32 extra = u32(2 * signed_changes) & 0xFFFF;
    UNROLL for (int j = 0; j < OCTET; j++) crosstalk.site[j] = dot2(extra << j % 2 * 16, u32(odd >> j / 2 * 16), crosstalk.site[j] + even);
}

DEVICE void add_outliers(Octet<i32>& crosstalk, const Sweep& s, int site, u32 flip) {
    const Outlier* outliers = s.b.outliers + i64(s.code) * MAX_OUTLIERS;
    for (int i = 0; i < s.b.outlier_count[s.code]; i++) {
        if (outliers[i].row != flip_site(flip)) continue;
        i32 change = flip_change(flip) * outliers[i].excess;
        UNROLL for (int j = 0; j < OCTET; j++) crosstalk.site[j] += outliers[i].column == site + j ? change : 0;
    }
}

DEVICE void add_byte_rows(Octet<i32>& crosstalk, const Sweep& s, int site, int from, int to) {
    const Batch& b = s.b;
    i64 first_row = i64(s.code) * b.k_padded;
    const i8* segment = static_cast<const i8*>(b.gram) + first_row * b.k_padded + (site & -SEGMENT);
    const u8* traits = b.traits + first_row;
    const u32* flips = s.bit_list();
    u64 odd = *reinterpret_cast<const u64*>(traits + site) & 0x0101010101010101 * ODD_ROW;
    u32 seen = 0;
    __builtin_assume(from < to);
    for (int next = from; next < to; next += WARP) {
        Chunk chunk(flips, next, to);
        u32 trait = traits[chunk.site];
        add_byte_chunk(crosstalk, segment, b.k_padded, chunk);
        add_parities(crosstalk, b, chunk, trait & ODD_ROW, odd);
        seen |= trait;
    }
    if (ballot(seen & HAS_OUTLIERS) == 0) return;
    for (int i = from; i < to; i++) {
        if (traits[flip_site(flips[i])] & HAS_OUTLIERS) add_outliers(crosstalk, s, site, flips[i]);
    }
}

// The two ways to reach W from the octet at `site`. add takes one or more listed flips of other segments,
// and near is where the rows of the octet's own segment are read, counted from row 0.
struct StoredColumns {
    using NearEntry = i16;
    const Sweep& s;
    int site;

    DEVICE const i16* near() const { return s.b.near + i64(s.code) * s.b.k_padded * SEGMENT + (site & (SEGMENT - 1)); }
    DEVICE u32 near_stride() const { return SEGMENT; }

    DEVICE void add(Octet<i32>& crosstalk, int from, int to) const {
        const Batch& b = s.b;
        if (b.gram_kind == GRAM_BYTES) return add_byte_rows(crosstalk, s, site, from, to);
        const i16* first = static_cast<const i16*>(b.gram) + i64(s.code) * b.k_padded * b.k_padded + site;
        add_plain_rows(crosstalk, first, b.k_padded, s.bit_list(), from, to);
    }
};

struct TileColumns {
    using NearEntry = i32;
    const Sweep& s;
    int site;

    DEVICE const i32* near() const {
        return static_cast<const i32*>(s.b.gram) + i64(s.code) * s.b.k_padded * s.b.gram_columns + site % s.b.gram_columns;
    }
    DEVICE u32 near_stride() const { return s.b.gram_columns; }

    DEVICE void add(Octet<i32>& crosstalk, int from, int to) const {
        add_plain_rows(crosstalk, near(), near_stride(), s.bit_list(), from, to);
    }
};
