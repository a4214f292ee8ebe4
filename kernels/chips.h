// Carries flips on one side of the code to the other: ξᵀx after bits flip, and ξg after pixels do.
#pragma once
#include "batch.h"

// Adds the bits of a and b to sum, and returns the carries.
DEVICE u32 carry_save(u32& sum, u32 a, u32 b) {
    u32 either = a ^ b, carry = (a & b) | (either & sum);
    sum ^= either;
    return carry;
}

// How often each of 32 columns has had a set bit, up to 63 times.
struct ColumnCounts {
    u32 ones, twos;
    u32 fours[4];  // nibble q of fours[j] belongs to column 4q + j

    DEVICE void add(const u32 (&words)[4]) {
        u32 low = carry_save(ones, words[0], words[1]), high = carry_save(ones, words[2], words[3]);
        u32 carry = carry_save(twos, low, high);
        UNROLL for (int j = 0; j < 4; j++) fours[j] += carry >> j & 0x11111111;
    }

    // Byte q of bytes[j] becomes the count of column 8q + j.
    DEVICE void unpack(u32 (&bytes)[OCTET]) const {
        constexpr u32 EVEN = 0x55555555;
        u32 pairs[2] = {(ones & EVEN) | (twos & EVEN) << 1, (ones >> 1 & EVEN) | (twos & ~EVEN)};
        UNROLL for (int j = 0; j < OCTET; j++) {
            bytes[j] = multiply_add(fours[j % 4] >> (j & 4) & 0x0F0F0F0F, 4, pairs[j % 2] >> (j & 6) & 0x03030303);
        }
    }
};

// One of the code's two matrices, for all codes of the batch.
struct Chips {
    const u32* words;
    u32 row_words;
    u32 first_row, zero_row;  // of this chain's code, and after the last code
};

// sums[site + j] += Σ_flips change × matrix[flip][site + j], for this thread's octet, by a whole warp.
//
// The four lanes whose octets share a word of the matrix each take a quarter of the flips. They count
// the terms of −2 in all 32 columns at once, and add their counts up at the end.
DEVICE void add_chips(Striped<i32> sums, int length, int site, Chips matrix, const u32* flips, int count) {
    constexpr int RUN = 7 * WARP;  // two lanes' counts of so many flips fit in a signed byte
    int lane = lane_index(), quarter = lane % 4;
    const u32* column = matrix.words + site / 32;
    for (int done = 0; done < count; done += RUN) {
        int end = lesser(count, done + RUN);
        ColumnCounts counts = {};
        for (int chunk = done; chunk < end; chunk += WARP) {
            u32 row = matrix.zero_row, negate = 0;
            if (chunk + lane < end) {
                u32 flip = flips[chunk + lane];
                row = matrix.first_row + flip_site(flip);
                negate = 0u - (flip & 1);
            }
            UNROLL for (int first = 0; first < WARP; first += 16) {
                if (chunk + first >= end) break;
                u32 words[4];
                UNROLL for (int i = 0; i < 4; i++) {
                    int from = first + 4 * i + quarter;
                    words[i] = load_constant(row_at(column, shuffle(row, from), 4 * matrix.row_words)) ^ shuffle(negate, from);
                }
                counts.add(words);
            }
        }
        Octet<i32> total = sums.load(site);
        u32 bytes[OCTET], own_byte = u32(u8(-4)) << 8 * quarter;
        counts.unpack(bytes);
        UNROLL for (int j = 0; j < OCTET; j++) {
            u32 both = bytes[j] + shuffle(bytes[j], lane ^ 1);
            total.site[j] = dot4(both, own_byte, dot4(shuffle(both, lane ^ 2), own_byte, total.site[j] + 2 * (end - done)));
        }
        sums.store(site, total);
    }
    for (int padding = greater(site, length); padding < site + OCTET; padding++) sums[padding] = 0;
}

// ξᵀx += Σ change × ξ_k, over the listed bits
DEVICE void spread_bit_flips(const Sweep& s, int site, int count) {
    const Batch& b = s.b;
    Chips rows = {b.rows, u32(b.n_padded) / 32, u32(s.code * b.k_padded), u32(b.codes * b.k_padded)};
    add_chips(s.state.spread(), b.n, site, rows, s.bit_list(), count);
}

// ξg += Σ change × ξᵀ_μ, over the listed pixels
DEVICE void match_pixel_flips(const Sweep& s, int site, int count) {
    const Batch& b = s.b;
    Chips columns = {b.columns, u32(b.k_padded) / 32, u32(s.code * b.n_padded), u32(b.codes * b.n_padded)};
    add_chips(s.state.image(), b.k, site, columns, s.pixel_list(), count);
}
