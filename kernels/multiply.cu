// The exact product of a matrix of signs with many integer vectors, on the tensor cores.
#include "batch.h"
#include "planes.h"

// Splits vectors of `length` sites that lie `stride` apart. A block takes one vector.
KERNEL(256, 2) split_vectors(const Batch* batch, i32* source, i64 stride, i64 length, i64 vectors, i64 planes) {
    Planes to(batch->planes, int(planes), block_index(), int(vectors), int(length));
    for (int site = OCTET * thread_index(); site < length; site += OCTET * block_threads()) {
        to.store(site, octet(source + block_index() * stride + site), batch->wide);
    }
}

// The low four bits as four bytes: +1 for a clear bit and −1 for a set one.
DEVICE u32 sign_bytes(u32 bits) { return ((bits & 15) * 0x00204081 & 0x01010101) * 0xFE + 0x01010101; }

// A warp makes 32 rows × 32 columns, as 4×4 products of 8×8. A column is one plane of one vector.
struct Accumulator {
    i32 sum[4][4][2];

    // Adds 128 chips, of which lane%4 picks this lane's 32. Any order of the chips gives the same sum.
    DEVICE void add(const u32* const (&rows)[4], const i8* const (&columns)[4], int used_columns, int step) {
        u32 signs[4][8];
        UNROLL for (int m = 0; m < 4; m++) {
            u32 bits = load_constant(rows[m] + 4 * step);
            UNROLL for (int i = 0; i < 8; i++) signs[m][i] = sign_bytes(bits >> 4 * i);
        }
        UNROLL for (int n = 0; n < 4; n++) {
            if (8 * n >= used_columns) break;
            const Quad* source = reinterpret_cast<const Quad*>(columns[n] + 128 * step);
            Quad bytes[2] = {load_constant(source), load_constant(source + 1)};
            UNROLL for (int i = 0; i < 8; i++) {
                UNROLL for (int m = 0; m < 4; m++) mma_8x8x16(sum[m][n], signs[m][i], bytes[i / 4].word[i % 4]);
            }
        }
    }
};

// products[vector][row] += Σ_i matrix[row][i] vector[i], for the rows from first_row to end_row.
//
// The matrix is ξ, or ξᵀ if transposed. Columns lie `stride` bytes apart. If wide is given and 0,
// the last plane is skipped. The grid is [code][128 rows][32 columns][slice], where the slices
// split the sum so that a few rows still fill the device.
KERNEL(128, 2) multiply(const Batch* batch, i64 transposed, i64 first_row, i64 end_row, const i8* source, i64 stride,
                        i64 vectors_per_code, i64 planes, const i32* wide, i64 slice_count) {
    const Batch& b = *batch;
    int vectors = int(vectors_per_code), slices = int(slice_count), columns = int(planes) * vectors;
    int column_blocks = (columns + 31) / 32, row_blocks = int(end_row - first_row + 127) / 128;
    int slice = block_index() % slices, place = block_index() / slices;
    int column = place % column_blocks * 32;
    int row = int(first_row) + place / column_blocks % row_blocks * 128 + warp_index() * 32;
    i64 code = place / column_blocks / row_blocks;
    int used_columns = columns - (wide && !*wide ? vectors : 0) - column;
    if (row >= end_row || used_columns <= 0) return;

    int line = lane_index() / 4, quarter = lane_index() % 4;
    int row_words = (transposed ? b.k_padded : b.n_padded) / 32;
    const u32* matrix = (transposed ? b.columns : b.rows) + code * b.code_words();
    const u32* rows[4];
    const i8* bytes[4];
    UNROLL for (int i = 0; i < 4; i++) {
        rows[i] = matrix + i64(row + 8 * i + line) * row_words + quarter;
        bytes[i] = source + (code * columns + column + lesser(8 * i + line, used_columns - 1)) * stride + 32 * quarter;
    }
    Accumulator total = {};
    int steps = ((transposed ? b.k : b.n) + 127) / 128, share = (steps + slices - 1) / slices;
    int end = lesser(steps, (slice + 1) * share);
    for (int step = slice * share; step < end; step++) total.add(rows, bytes, used_columns, step);

    int height = transposed ? b.n_padded : b.k_padded;
    i64* products = b.products + code * vectors * height + row + line;
    UNROLL for (int i = 0; i < 8; i++) {
        int offset = i / 2 * 8 + 2 * quarter + i % 2;
        if (offset >= used_columns) continue;
        int plane = (column + offset) / vectors, vector = (column + offset) % vectors;
        UNROLL for (int m = 0; m < 4; m++) {
            if (row + 8 * m + line >= end_row) continue;
            atomic_add(products + i64(vector) * height + 8 * m, total.sum[m][i / 2][i % 2] * (1ll << 8 * plane));
        }
    }
}
