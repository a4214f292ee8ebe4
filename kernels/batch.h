// What a batch keeps on the device. gpu/layout.go mirrors these structures.
// Below, K′ and N′ are K and N padded to whole segments.
#pragma once
#include "threshold.h"
#include "warp.h"

// What steers a chain. It stays in place when chains exchange their spins.
struct Chain {
    Stream stream;
    double variance;  // α/N
    float gain;       // 2/σ²
    float bond;       // 2α
    i32 problem;
    float reach;  // K/gain: the change of a crosstalk that moves a cost by 1
};

// A chain that still runs. Its vector is its place in a product, counted through all codes.
struct Active {
    i32 chain, vector;
};

// How W is kept. Under the last two, each row's entries on its own segment are in Batch.near.
enum GramKind : i32 {
    GRAM_TILES,   // K′ × gram_columns i32: only the tiles on its diagonal
    GRAM_SHORTS,  // K′ × K′ i16
    GRAM_BYTES,   // K′ × K′ i8; see rows.h
};

// The part of an entry of W that its byte leaves out.
struct Outlier {
    i32 row, column, excess;
};
constexpr int MAX_OUTLIERS = 1024;  // on one code

// The bits of Batch.traits.
constexpr u32 ODD_ROW = 1;  // the product of its chips is −1
constexpr u32 HAS_OUTLIERS = 2;

// backend.Record
struct Record {
    i32 message, image, magnetisation, bonds;
    i64 signal_image, signal_spread, image_spread, spread_spread;
};

// The backend.Span that is being run.
struct Span {
    i32 first, every, records;
    i32 measured;   // sweeps in the sums before the first
    i32 measuring;  // 1 or 0
    i32 paired;     // whether overlaps are wanted
};

struct Batch {
    i32 k, n, k_padded, n_padded;
    i32 width, informed;
    i32 codes;
    i32 problems, chains;  // on each code
    GramKind gram_kind;
    i32 gram_columns;      // K′, or the sites in a tile if W is not stored
    i32 state_words;       // of a State
    i32 snapshot_slots;
    i32 auxiliary_slots;
    float chip, gram_scale;  // 1/√K and 1/K
    Rule rule;
    Span span;

    // By code. A set bit is a chip of −1.
    u32* rows;     // K′ × N′ bits: ξ. Both matrices end in a row of zeros, after the last code
    u32* columns;  // N′ × K′ bits: ξᵀ
    void* gram;    // W with a zero diagonal
    i16* near;     // K′ × SEGMENT
    u8* traits;    // K′
    Outlier* outliers;
    i32* outlier_count;
    i32* busy;  // how many of its chains are active

    // By problem. A truth that is not known is all zeros.
    i32* observed;   // N′: Y
    i32* signal;     // N′: Y again, but striped, for the sweeps
    float* step;     // y/Y
    float* matched;  // K′, striped: ξy/√K
    i8* truth;       // K′ + N′: s, then f

    // By chain.
    Chain* chain;
    Active* order;  // only those that are active, the noisiest first
    i32* state;
    u32* flips;         // 2K′ + N′: room for the bits that the last sweep flipped, those of this one, and its pixels
    i64* flip_totals;   // 2
    u32* sums;          // K′ + N′; see credit_flips
    double* auxiliary;  // auxiliary_slots: √(α/N) z, at sweep % auxiliary_slots
    Record* records;    // span.records
    u8* snapshots;      // snapshot_slots × (K′ + N′) bits, at record % snapshot_slots

    // Scratch for multiply.
    i8* planes;
    i64* products;
    i32* wide;  // whether the third plane of ξᵀx holds anything

    DEVICE int sites() const { return k_padded + n_padded; }
    DEVICE Striped<i32> signal_of(i64 problem) const { return {signal + problem * n_padded}; }
    DEVICE Striped<float> matched_of(i64 problem) const { return {matched + problem * k_padded}; }
    DEVICE i64 code_words() const { return i64(k_padded) * (n_padded / 32); }
};

// A chain's spins and the integers that follow from them, in one stretch of memory, global or
// shared. Within a kernel, one thread alone writes an octet of crosstalk, image, spread or x.
struct State {
    const Batch& b;
    i32* words;

    DEVICE Striped<i32> crosstalk() const { return {words}; }                // K′: Σ_{j≠k} W_kj x_j
    DEVICE Striped<i32> image() const { return {words + b.k_padded}; }       // K′: ξg
    DEVICE Striped<i32> spread() const { return {words + 2 * b.k_padded}; }  // N′: ξᵀx
    DEVICE i8* x() const { return reinterpret_cast<i8*>(spread().values + b.n_padded); }
    DEVICE i8* g() const { return x() + b.k_padded; }
    DEVICE i32* pixel_flips() const { return reinterpret_cast<i32*>(x() + b.sites()); }
    DEVICE i32* bit_flips() const { return pixel_flips() + 1; }  // K′/SEGMENT: the count after each segment
};

DEVICE i32* global_state(const Batch& b, i64 chain) { return b.state + chain * b.state_words; }

// One sweep of one chain.
struct Sweep {
    const Batch& b;
    int chain, number;
    State state;

    DEVICE const Chain& steering() const { return b.chain[chain]; }
    int code = chain / b.chains;

    DEVICE i64 problem() const { return steering().problem; }
    DEVICE u32* bit_list() const { return b.flips + i64(chain) * (b.k_padded + b.sites()) + b.k_padded; }
    DEVICE u32* pixel_list() const { return bit_list() + b.k_padded; }
};

DEVICE Sweep global_sweep(const Batch& b, int chain, i64 number) { return {b, chain, int(number), {b, global_state(b, chain)}}; }

// An entry of a list of flips: the site, and whether its spin has become −1.
DEVICE u32 make_flip(int site, u32 now_negative) { return u32(site) << 1 | now_negative; }
DEVICE int flip_site(u32 flip) { return int(flip >> 1); }
DEVICE int flip_change(u32 flip) { return flip & 1 ? -2 : 2; }
