// How sites are dealt out to threads, and sums over a warp or a block.
#pragma once
#include "device.h"

constexpr int WARP = 32;

// A thread owns an octet: eight consecutive sites, which are one block of random bits and one
// 16-byte load from a row of W. A warp's octets make a segment, and every array is padded to those.
constexpr int OCTET = 8;
constexpr int SEGMENT = WARP * OCTET;

template <class T>
struct alignas(16) Octet {
    T site[OCTET];
};

template <class T>
DEVICE Octet<T>& octet(T* first) {
    return *reinterpret_cast<Octet<T>*>(first);
}

// An array of 32-bit values by site, for whole warps to read and write. In each segment the first
// halves of all octets come before the second halves, so that an instruction moves one unbroken stretch.
template <class T>
struct Striped {
    T* values;

    DEVICE T& operator[](int site) const { return values[(site & -SEGMENT) + (site & 4) * 32 + (site & (SEGMENT - OCTET)) / 2 + (site & 3)]; }

    // These take the first site of an octet.
    DEVICE Octet<T> load(int site) const {
        Quad halves[2];
        UNROLL for (int i = 0; i < 2; i++) copy_quad(halves[i], first_half(site)[i * WARP]);
        return __builtin_bit_cast(Octet<T>, halves);
    }
    DEVICE void store(int site, Octet<T> octet) const {
        UNROLL for (int i = 0; i < 2; i++) {
            Quad half;
            UNROLL for (int j = 0; j < 4; j++) half.word[j] = __builtin_bit_cast(u32, octet.site[4 * i + j]);
            copy_quad(first_half(site)[i * WARP], half);
        }
    }

  private:
    DEVICE Quad* first_half(u32 site) const { return reinterpret_cast<Quad*>(values + (site + (site & -SEGMENT)) / 2); }
};

// values.site[j]. An index that is not a constant would push the octet out of registers.
template <class T>
DEVICE T pick(const Octet<T>& values, int j) {
    u32 words[OCTET];
    UNROLL for (int i = 0; i < OCTET; i++) words[i] = in_register(__builtin_bit_cast(u32, values.site[i]));
    auto either = [j](int bit, u32 clear, u32 set) { return j & bit ? set : clear; };
    u32 low = either(2, either(1, words[0], words[1]), either(1, words[2], words[3]));
    u32 high = either(2, either(1, words[4], words[5]), either(1, words[6], words[7]));
    return __builtin_bit_cast(T, either(4, low, high));
}

// The place that lies `row` rows of `pitch` bytes after `first`.
template <class T>
DEVICE const T* row_at(const T* first, u32 row, u32 pitch) {
    return reinterpret_cast<const T*>(reinterpret_cast<const u8*>(first) + wide_product(row, pitch));
}

// Word by word, the compiler makes one load and one store of this. It splits an assignment in two.
DEVICE void copy_quad(Quad& to, const Quad& from) {
    u32 a = from.word[0], b = from.word[1], c = from.word[2], d = from.word[3];
    to.word[0] = a, to.word[1] = b, to.word[2] = c, to.word[3] = d;
}

// Spins are bytes: +1, −1, or 0 in the padding. These return one bit for each spin of an octet.
DEVICE u32 low_bits(u64 bytes) { return u32((bytes & 0x0101010101010101) * 0x0102040810204080 >> 56); }
DEVICE u32 present_spins(const i8* first) { return low_bits(*reinterpret_cast<const u64*>(first)); }
DEVICE u32 negative_spins(const i8* first) { return low_bits(*reinterpret_cast<const u64*>(first) >> 7); }

// The spins of an octet, a word each. Taking them from 32-bit halves needs one instruction a spin.
DEVICE Octet<i32> spin_octet(const i8* first) {
    u32 halves[2];
    split_words(*reinterpret_cast<const u64*>(first), halves[0], halves[1]);
    Octet<i32> spins;
    UNROLL for (int j = 0; j < OCTET; j++) spins.site[j] = i8(halves[j / 4] >> j % 4 * 8);
    return spins;
}

DEVICE int lane_index() { return thread_index() & (WARP - 1); }
DEVICE int warp_index() { return thread_index() / WARP; }
DEVICE i64 grid_index() { return i64(block_index()) * block_threads() + thread_index(); }

template <class T>
DEVICE T lesser(T a, T b) {
    return b < a ? b : a;
}

template <class T>
DEVICE T greater(T a, T b) {
    return b > a ? b : a;
}

DEVICE u32 from_lane(u32 value, int lane) { return shuffle(value, lane); }
DEVICE i32 from_lane(i32 value, int lane) { return i32(shuffle(u32(value), lane)); }
DEVICE i64 from_lane(i64 value, int lane) {
    u64 low = shuffle(u32(value), lane), high = shuffle(u32(value >> 32), lane);
    return i64(high << 32 | low);
}

enum class Fold { sum, maximum };

template <Fold fold, class T>
DEVICE T combine(T a, T b) {
    if constexpr (fold == Fold::sum) {
        return a + b;
    } else {
        return greater(a, b);
    }
}

// Every lane gets the result.
template <Fold fold = Fold::sum, class T>
DEVICE T over_warp(T value) {
    int lane = lane_index();
    UNROLL for (int distance = WARP / 2; distance > 0; distance /= 2) {
        value = combine<fold>(value, from_lane(value, lane ^ distance));
    }
    return value;
}

// The start of shared memory belongs to over_block: a slot for each of eight warps.
constexpr int FOLD_BYTES = 8 * sizeof(i64);

// Every thread gets the result. It is also a barrier.
template <Fold fold = Fold::sum, class T>
DEVICE T over_block(T value) {
    T* slots = static_cast<T*>(shared_memory());
    value = over_warp<fold>(value);
    if (lane_index() == 0) slots[warp_index()] = value;
    sync_block();
    value = slots[0];
    for (int warp = 1; warp < block_threads() / WARP; warp++) value = combine<fold>(value, slots[warp]);
    sync_block();  // the next call overwrites the slots
    return value;
}
