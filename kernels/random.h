// Counter-based random numbers, as in internal/numeric/rng.
#pragma once
#include "detmath.h"

struct Stream {
    u64 key;
    u32 realization, lane;
};

// The values of rng.Purpose. The low half of a draw has the purpose after that of its high half.
enum Purpose : u32 { CODE = 0, MESSAGE_HIGH = 7, IMAGE_HIGH = 9, AUXILIARY = 11 };

// Philox4x32-10.
DEVICE Quad random_block(Stream stream, u32 purpose, u32 step, u32 index) {
    u32 c0 = index, c1 = step, c2 = stream.realization, c3 = purpose << 24 | stream.lane;
    u32 k0 = u32(stream.key), k1 = u32(stream.key >> 32);
    UNROLL for (int round = 0; round < 10; round++) {
        u32 low0, high0, low1, high1;
        split_words(u64(0xD2511F53u) * c0, low0, high0);
        split_words(u64(0xCD9E8D57u) * c2, low1, high1);
        c0 = high1 ^ c1 ^ k0;
        c1 = low1;
        c2 = high0 ^ c3 ^ k1;
        c3 = low0;
        k0 += 0x9E3779B9u;
        k1 += 0xBB67AE85u;
    }
    return {{c0, c1, c2, c3}};
}

// The 16 bits of site j of an octet. Indexing the words by j would push them out of registers.
DEVICE u32 half(Quad block, int j) {
    u32 low = j & 4 ? block.word[2] : block.word[0], high = j & 4 ? block.word[3] : block.word[1];
    return (j & 2 ? high : low) >> 16 * (j & 1) & 0xFFFF;
}

// The midpoint of one of 2⁵² cells of (0, 1).
DEVICE double unit_interval(u32 low, u32 high) {
    return mul_rn(add_rn(double((u64(high) << 32 | low) >> 12), 0.5), 0x1p-52);
}

// z = √(−2 ln u) sin π(v − ½)
DEVICE double normal(Quad block) {
    double u = unit_interval(block.word[0], block.word[1]), v = unit_interval(block.word[2], block.word[3]);
    return mul_rn(sqrt_rn(mul_rn(-2.0, det_log(u))), det_sin_pi(sub_rn(v, 0.5)));
}
