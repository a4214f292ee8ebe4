// W by population counts, for a GPU without integer tensor cores, and what a W of bytes needs beside it.
#include "square.h"

// W_kj = N − 2 popcount(ξ_k xor ξ_j). A block of 256 threads makes a square, and a thread 4×4 entries.
KERNEL(256, 2) build_gram(const Batch* batch, i64 first_square) {
    const Batch& b = *batch;
    Square square(b, first_square + block_index());
    if (square.above_diagonal()) return;
    // Eight words of each row on both sides of the square, as [side][word][row].
    auto staged = static_cast<u32(*)[8][SQUARE]>(shared_memory());
    int side = thread_index() / 128, part = thread_index() / SQUARE % 2, line = thread_index() % SQUARE;
    int down = thread_index() / 16, across = thread_index() % 16;
    const u32* source = square.chips(b, (side ? square.column : square.row) + line);

    i32 differing[4][4] = {};
    for (int word = 0; square.row < b.k && word < b.n_padded / 32; word += 8) {
        Quad next = load_constant(reinterpret_cast<const Quad*>(source + word) + part);
        UNROLL for (int i = 0; i < 4; i++) staged[side][4 * part + i][line] = next.word[i];
        sync_block();
        for (int w = 0; w < 8; w++) {
            Quad left = reinterpret_cast<Quad*>(staged[0][w])[down];
            Quad right = reinterpret_cast<Quad*>(staged[1][w])[across];
            UNROLL for (int i = 0; i < 4; i++) {
                UNROLL for (int j = 0; j < 4; j++) differing[i][j] += __builtin_popcount(left.word[i] ^ right.word[j]);
            }
        }
        sync_block();
    }
    UNROLL for (int i = 0; i < 4; i++) {
        UNROLL for (int j = 0; j < 4; j++) Square::entry(4 * down + i, 4 * across + j) = b.n - 2 * differing[i][j];
    }
    store_square(b, square);
}

// Sets the traits that W's bytes are built from. A thread takes one row of one code.
KERNEL(256, 2) find_odd_rows(const Batch* batch) {
    const Batch& b = *batch;
    const Quad* row = reinterpret_cast<const Quad*>(b.rows) + grid_index() * (b.n_padded / 128);
    u32 all = 0;
    for (int i = 0; i < b.n_padded / 128; i++) {
        Quad bits = load_constant(row + i);
        all ^= bits.word[0] ^ bits.word[1] ^ bits.word[2] ^ bits.word[3];
    }
    b.traits[grid_index()] = __builtin_popcount(all) & ODD_ROW;
}

// Marks the rows that have outliers. A block takes one code.
KERNEL(256, 2) mark_outliers(const Batch* batch) {
    const Batch& b = *batch;
    i64 code = block_index();
    i32* traits = reinterpret_cast<i32*>(b.traits + code * b.k_padded);
    for (int i = thread_index(); i < lesser(b.outlier_count[code], MAX_OUTLIERS); i += block_threads()) {
        int row = b.outliers[code * MAX_OUTLIERS + i].row;
        atomic_or(traits + row / 4, HAS_OUTLIERS << row % 4 * 8);
    }
}
