// Carries flips on one side of the code to the other: ξᵀx after bits flip, and ξg after pixels do.
#pragma once
#include "batch.h"

// sums[site + j] += Σ_flips change × matrix[flip][site + j], for this thread's octet, by a whole warp.
//
// The four lanes whose octets share a word of the matrix each take a quarter of the flips. They count
// all 32 columns at once, in nibbles and then in bytes, and add their counts up at the end.
DEVICE void add_chips(i32* sums, int length, int site, const u32* matrix, int row_words, const u32* flips, int count) {
    if (count == 0) return;
    constexpr int AT_ONCE = 4, NIBBLE_RUN = 4 * 12, BYTE_RUN = 5 * NIBBLE_RUN;  // no counter can overflow
    int quarter = lane_index() % 4;
    const u32* column = matrix + site / 32;
    Octet<i32> total = octet(sums + site);
    for (int done = 0; done < count; done += BYTE_RUN) {
        int end = lesser(count, done + BYTE_RUN);
        u32 bytes[8] = {};  // byte q of bytes[j] counts the terms of −2 in column 8q + j
        for (int run = done; run < end; run += NIBBLE_RUN) {
            u32 nibbles[4] = {};
            for (int next = run; next < lesser(end, run + NIBBLE_RUN); next += 4 * AT_ONCE) {
                u32 words[AT_ONCE];
                UNROLL for (int i = 0; i < AT_ONCE; i++) {
                    // Past the end, load the last row again and drop it: a branch would keep the loads apart.
                    int index = next + 4 * i + quarter;
                    u32 flip = flips[lesser(index, end - 1)];
                    u32 word = load_constant(column + i64(flip_site(flip)) * row_words) ^ (0u - (flip & 1));
                    words[i] = index < end ? word : 0;
                }
                UNROLL for (int i = 0; i < AT_ONCE; i++) {
                    UNROLL for (int j = 0; j < 4; j++) nibbles[j] += words[i] >> j & 0x11111111;
                }
            }
            UNROLL for (int j = 0; j < 8; j++) bytes[j] += nibbles[j % 4] >> (j & 4) & 0x0F0F0F0F;
        }
        UNROLL for (int j = 0; j < OCTET; j++) {
            bytes[j] += shuffle(bytes[j], lane_index() ^ 1);
            bytes[j] += shuffle(bytes[j], lane_index() ^ 2);
            if (site + j < length) total.site[j] += 2 * (end - done) - 4 * i32(bytes[j] >> 8 * quarter & 0xFF);
        }
    }
    octet(sums + site) = total;
}

// ξᵀx += Σ change × ξ_k, over the listed bits
DEVICE void spread_bit_flips(const Sweep& s, int site, int count) {
    const Batch& b = s.b;
    add_chips(s.state.spread(), b.n, site, b.rows + s.code() * b.code_words(), b.n_padded / 32, s.bit_list(), count);
}

// ξg += Σ change × ξᵀ_μ, over the listed pixels
DEVICE void match_pixel_flips(const Sweep& s, int site, int count) {
    const Batch& b = s.b;
    add_chips(s.state.image(), b.k, site, b.columns + s.code() * b.code_words(), b.k_padded / 32, s.pixel_list(), count);
}
