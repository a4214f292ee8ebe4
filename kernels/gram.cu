// W_kj = ξ_k·ξ_j = N − 2 popcount(ξ_k xor ξ_j), with zeros on the diagonal and in the padding.
#include "batch.h"

// A block of 256 threads makes a square of 64×64 entries, and a thread 4×4 of them.
constexpr int SQUARE = 64;

struct GramPatch {
    int row, column;
    i32 entry[4][4];
};

DEVICE GramPatch gram_patch(const Batch& b, i64 code, int first_row, int first_column) {
    // Eight words of each row on both sides of the square, as [side][word][row].
    auto staged = static_cast<u32(*)[8][SQUARE]>(shared_memory());
    int side = thread_index() / 128, part = thread_index() / SQUARE % 2, line = thread_index() % SQUARE;
    int row_words = b.n_padded / 32, down = thread_index() / 16, across = thread_index() % 16;
    const u32* source = b.rows + code * b.code_words() + i64((side ? first_column : first_row) + line) * row_words;

    GramPatch patch = {first_row + 4 * down, first_column + 4 * across, {}};
    int words = greater(first_row, first_column) < b.k ? row_words : 0;
    for (int word = 0; word < words; word += 8) {
        Quad next = load_constant(reinterpret_cast<const Quad*>(source + word) + part);
        UNROLL for (int i = 0; i < 4; i++) staged[side][4 * part + i][line] = next.word[i];
        sync_block();
        UNROLL for (int w = 0; w < 8; w++) {
            Quad left = reinterpret_cast<Quad*>(staged[0][w])[down];
            Quad right = reinterpret_cast<Quad*>(staged[1][w])[across];
            UNROLL for (int i = 0; i < 4; i++) {
                UNROLL for (int j = 0; j < 4; j++) patch.entry[i][j] += __builtin_popcount(left.word[i] ^ right.word[j]);
            }
        }
        sync_block();
    }
    UNROLL for (int i = 0; i < 4; i++) {
        UNROLL for (int j = 0; j < 4; j++) {
            int row = patch.row + i, column = patch.column + j;
            patch.entry[i][j] = row != column && greater(row, column) < b.k ? b.n - 2 * patch.entry[i][j] : 0;
        }
    }
    return patch;
}

DEVICE u64 pack_shorts(i32 a, i32 b, i32 c, i32 d) {
    return u64((a & 0xFFFF) | u32(b) << 16) | u64((c & 0xFFFF) | u32(d) << 16) << 32;
}

// All of W in 16 bits. A square below the diagonal is written twice, and one above it does nothing.
KERNEL(256, 3) build_gram(const Batch* batch, i64 first_square) {
    const Batch& b = *batch;
    i64 square = first_square + block_index(), stride = b.k_padded;
    int squares = b.k_padded / SQUARE, across = int(square % squares), down = int(square / squares % squares);
    if (across > down) return;
    i64 code = square / squares / squares;
    GramPatch p = gram_patch(b, code, down * SQUARE, across * SQUARE);
    i16* gram = static_cast<i16*>(b.gram) + code * stride * stride;
    UNROLL for (int i = 0; i < 4; i++) {
        *reinterpret_cast<u64*>(gram + (p.row + i) * stride + p.column) =
            pack_shorts(p.entry[i][0], p.entry[i][1], p.entry[i][2], p.entry[i][3]);
        if (across == down) continue;
        *reinterpret_cast<u64*>(gram + (p.column + i) * stride + p.row) =
            pack_shorts(p.entry[0][i], p.entry[1][i], p.entry[2][i], p.entry[3][i]);
    }
}

// Only the tiles on the diagonal of W, in 32 bits: row k holds the columns of k's own tile.
KERNEL(256, 3) build_gram_tiles(const Batch* batch, i64 first_square) {
    const Batch& b = *batch;
    i64 square = first_square + block_index();
    int tile = b.gram_columns, squares = tile / SQUARE, rows = b.k_padded / SQUARE;
    int first_row = int(square / squares % rows) * SQUARE, tile_start = first_row / tile * tile;
    int first_column = tile_start + int(square % squares) * SQUARE;
    if (first_column >= b.k_padded) return;
    i64 code = square / squares / rows;
    GramPatch p = gram_patch(b, code, first_row, first_column);
    i32* gram = static_cast<i32*>(b.gram) + (code * b.k_padded + p.row) * tile + (p.column - tile_start);
    UNROLL for (int i = 0; i < 4; i++) {
        *reinterpret_cast<Quad*>(gram + i * tile) = __builtin_bit_cast(Quad, p.entry[i]);
    }
}
