// The kernels that need integer tensor cores, which came with compute capability 7.5. This is a
// translation unit of its own, so that an older GPU can load the rest.
#include "product.h"
#include "square.h"

// A warp makes 32 × 32 sums, as 4×4 products of 8×8. It adds 128 chips in a step, of which lane%4
// picks a lane's 32. Any order of the chips gives the same sum.
using Fragments = i32[4][4][2];

KERNEL(128, 2) multiply_tensor(PRODUCT_PARAMETERS) {
    ProductPart part(PRODUCT_ARGUMENTS);
    if (part.used_columns <= 0) return;
    int line = lane_index() / 4, quarter = lane_index() % 4;
    const u32* rows[4];
    const i8* columns[4];
    UNROLL for (int i = 0; i < 4; i++) {
        rows[i] = part.row_bits(8 * i + line) + quarter;
        columns[i] = part.column_bytes(8 * i + line) + 32 * quarter;
    }
    Fragments sums = {};
    for (int step = part.first_step; step < part.end_step; step++) {
        u32 signs[4][8];
        UNROLL for (int m = 0; m < 4; m++) {
            u32 bits = load_constant(rows[m] + 4 * step);
            UNROLL for (int i = 0; i < 8; i++) signs[m][i] = sign_bytes(bits >> 4 * i);
        }
        UNROLL for (int n = 0; n < 4; n++) {
            if (8 * n >= part.used_columns) break;
            const Quad* values = reinterpret_cast<const Quad*>(columns[n] + 128 * step);
            Quad bytes[2] = {load_constant(values), load_constant(values + 1)};
            UNROLL for (int i = 0; i < 8; i++) {
                UNROLL for (int m = 0; m < 4; m++) mma_8x8x16(sums[m][n], signs[m][i], bytes[i / 4].word[i % 4]);
            }
        }
    }
    UNROLL for (int i = 0; i < 8; i++) {
        int n = i / 2, side = i % 2;
        part.add(line, 8, 8 * n + 2 * quarter + side, {sums[0][n][side], sums[1][n][side], sums[2][n][side], sums[3][n][side]});
    }
}

// Bit 7 of each byte as +64 or −64, which takes one operation. A product of two is then 4096 times too large.
DEVICE u32 scaled_signs(u32 bits) { return (bits & 0x80808080) | 0x40404040; }

// Four warps make a square of W. The sums hold 4096 N′, so N′ must be below 2¹⁹.
KERNEL(128, 4) build_gram_tensor(const Batch* batch, i64 first_square) {
    const Batch& b = *batch;
    Square square(b, first_square + block_index());
    if (square.above_diagonal()) return;
    int line = lane_index() / 4, quarter = lane_index() % 4, down = warp_index() / 2 * 32, across = warp_index() % 2 * 32;
    const u32* rows = square.chips(b, square.row + down + line) + quarter;
    const u32* columns = square.chips(b, square.column + across + line) + quarter;
    int steps = square.row < b.k ? (b.n + 127) / 128 : 0, eight_rows = 8 * (b.n_padded / 32);

    Fragments sums = {};
    for (int step = 0; step < steps; step++) {
        u32 left[4], right[4];
        UNROLL for (int m = 0; m < 4; m++) {
            left[m] = load_constant(rows + m * eight_rows + 4 * step);
            right[m] = load_constant(columns + m * eight_rows + 4 * step);
        }
        for (int shift = 0; shift < 8; shift++) {
            UNROLL for (int i = 0; i < 16; i++) {
                mma_8x8x16(sums[i / 4][i % 4], scaled_signs(left[i / 4] << shift), scaled_signs(right[i % 4] << shift));
            }
        }
    }
    int padding = 128 * steps - b.n;  // each chip of it has added 1
    UNROLL for (int i = 0; i < 32; i++) {
        int m = i / 8, n = i / 2 % 4, side = i % 2;
        Square::entry(down + 8 * m + line, across + 8 * n + 2 * quarter + side) = (sums[m][n][side] >> 12) - padding;
    }
    store_square(b, square);
}
