// The tensor cores multiply bytes, so an integer vector is split into planes of signed bytes:
// v = Σ_p 256^p v_p. They are laid out as [code][plane][vector][site], with zeros in the padding.
#pragma once
#include "warp.h"

// Removes the lowest signed byte from v and returns it.
DEVICE i8 take_byte(i32& v) {
    i8 low = i8(v);
    v = (v - low) >> 8;
    return low;
}

struct Planes {
    i8* first;  // the lowest plane of one vector
    i64 stride;
    int count;

    // Each code has `vectors` vectors of `length` sites, and `vector` counts through all codes.
    DEVICE Planes(i8* base, int count, int vector, int vectors, int length)
        : first(base + (i64(vector / vectors) * count * vectors + vector % vectors) * length),
          stride(i64(vectors) * length),
          count(count) {}

    DEVICE void store(int site, i32 value) const {
        for (int plane = 0; plane < count; plane++) first[plane * stride + site] = take_byte(value);
    }

    // Also raises *wide if the last plane is needed.
    DEVICE void store(int site, Octet<i32> values, i32* wide) const {
        u64 bytes = 0;
        for (int plane = 0; plane < count; plane++) {
            bytes = 0;
            UNROLL for (int j = 0; j < OCTET; j++) bytes |= u64(u8(take_byte(values.site[j]))) << 8 * j;
            *reinterpret_cast<u64*>(first + plane * stride + site) = bytes;
        }
        if (bytes != 0) atomic_or(wide, 1);
    }
};

// |ξᵀx| ≤ K needs three planes at most, but all states of any interest fit in two.
constexpr int SPREAD_PLANES = 3;
constexpr int AMP_PLANES = 2;
