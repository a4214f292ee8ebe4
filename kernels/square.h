// W_kj = ξ_k·ξ_j is built in squares on and below its diagonal, a block for each.
#pragma once
#include "rows.h"

constexpr int SQUARE = 64;

struct Square {
    i64 code;
    int row, column;  // the first ones

    // Squares are numbered by code, by row, and then along the part of that row which is kept.
    DEVICE Square(const Batch& b, i64 number) {
        int across = b.gram_columns / SQUARE, down = b.k_padded / SQUARE;
        code = number / across / down;
        row = int(number / across % down) * SQUARE;
        column = row / b.gram_columns * b.gram_columns + int(number % across) * SQUARE;
    }

    DEVICE bool above_diagonal() const { return column > row; }
    DEVICE const u32* chips(const Batch& b, int k) const { return b.rows + (code * b.k_padded + k) * (b.n_padded / 32); }

    // A builder leaves the entries in shared memory. The odd width spreads a column over the banks.
    DEVICE static i32& entry(int i, int j) { return static_cast<i32*>(shared_memory())[i * (SQUARE + 1) + j]; }
};

DEVICE i8 gram_byte(const Batch& b, i64 code, int row, int column, i32 w, bool real) {
    const u8* traits = b.traits + code * b.k_padded;
    i32 parities = (traits[row] ^ traits[column]) & ODD_ROW ? -1 : 1;
    i32 whole = real ? (w - gram_residue(b) + parities) >> 2 : 0, kept = greater(-127, lesser(127, whole));
    if (kept != whole) {
        int place = atomic_add(b.outlier_count + code, 1);  // the host checks that they all fit
        if (place < MAX_OUTLIERS) b.outliers[code * MAX_OUTLIERS + place] = {row, column, 4 * (whole - kept)};
    }
    return i8(kept);
}

DEVICE void store_entry(const Batch& b, i64 code, int row, int column, i32 w) {
    bool real = row != column && greater(row, column) < b.k;
    if (!real) w = 0;
    i64 line = code * b.k_padded + row, at = line * b.gram_columns + column % b.gram_columns;
    if (b.gram_kind == GRAM_TILES) {
        static_cast<i32*>(b.gram)[at] = w;
    } else if (row / SEGMENT == column / SEGMENT) {
        b.near[line * SEGMENT + column % SEGMENT] = i16(w);
    } else if (b.gram_kind == GRAM_SHORTS) {
        static_cast<i16*>(b.gram)[at] = i16(w);
    } else {
        static_cast<i8*>(b.gram)[at] = gram_byte(b, code, row, column, w, real);
    }
}

// Stores a square that the block has built, and its mirror image.
DEVICE void store_square(const Batch& b, Square square) {
    sync_block();
    int entries = (square.row == square.column ? 1 : 2) * SQUARE * SQUARE;
    for (int e = thread_index(); e < entries; e += block_threads()) {
        bool mirrored = e >= SQUARE * SQUARE;
        int i = e / SQUARE % SQUARE, j = e % SQUARE;
        int row = (mirrored ? square.column : square.row) + i, column = (mirrored ? square.row : square.column) + j;
        store_entry(b, square.code, row, column, mirrored ? Square::entry(j, i) : Square::entry(i, j));
    }
}
