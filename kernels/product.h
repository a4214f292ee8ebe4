// The exact product of a matrix of signs with many integer vectors:
//
//   products[vector][row] += Σ_i matrix[row][i] vector[i], for the rows from first_row to end_row.
//
// The matrix is ξ, or ξᵀ if transposed. A column is one plane of one vector, and columns lie `stride`
// bytes apart. `wide` is given for the product with ξᵀx alone: if it is 0 the last plane is skipped,
// and so is a code without an active chain.
#pragma once
#include "batch.h"

// The grid is [code][128 rows][32 columns][slice], where the slices split the sum so that a few rows still fill the device.
#define PRODUCT_PARAMETERS \
    const Batch *batch, i64 transposed, i64 first_row, i64 end_row, const i8 *source, i64 stride, i64 vectors, i64 planes, const i32 *wide, i64 slices
#define PRODUCT_ARGUMENTS *batch, transposed, int(first_row), int(end_row), source, stride, int(vectors), int(planes), wide, int(slices)

// The 32 rows and up to 32 columns of one warp, over some steps of 128 chips.
struct ProductPart {
    int used_columns, first_step, end_step;

    DEVICE ProductPart(const Batch& b, bool transposed, int first_row, int end_row, const i8* source, i64 stride, int vectors,
                       int planes, const i32* wide, int slices)
        : vectors(vectors), stride(stride) {
        int columns = planes * vectors, column_blocks = (columns + 31) / 32, row_blocks = (end_row - first_row + 127) / 128;
        int slice = block_index() % slices, place = block_index() / slices;
        int row = first_row + place / column_blocks % row_blocks * 128 + warp_index() * 32;
        i64 code = place / column_blocks / row_blocks;
        column = place % column_blocks * 32;
        used_rows = end_row - row;
        used_columns = lesser(32, columns - (wide && !*wide ? vectors : 0) - column);
        if (used_rows <= 0 || (wide && b.busy[code] == 0)) used_columns = 0;

        int steps = ((transposed ? b.k : b.n) + 127) / 128, share = (steps + slices - 1) / slices;
        first_step = slice * share;
        end_step = lesser(steps, first_step + share);
        row_words = (transposed ? b.k_padded : b.n_padded) / 32;
        height = transposed ? b.n_padded : b.k_padded;
        matrix = (transposed ? b.columns : b.rows) + code * b.code_words() + i64(row) * row_words;
        bytes = source + (code * columns + column) * stride;
        products = b.products + code * vectors * height + row;
    }

    DEVICE const u32* row_bits(int i) const { return matrix + i64(i) * row_words; }
    // A column that is not used repeats the last one.
    DEVICE const i8* column_bytes(int j) const { return bytes + lesser(j, used_columns - 1) * stride; }

    // Adds the sums of column j, for the rows i, i + spacing and so on.
    template <int count>
    DEVICE void add(int i, int spacing, int j, const i32 (&sums)[count]) const {
        if (j >= used_columns) return;
        int plane = (column + j) / vectors, vector = (column + j) % vectors;
        UNROLL for (int m = 0; m < count; m++) {
            int row = i + spacing * m;
            if (row < used_rows) atomic_add(products + i64(vector) * height + row, sums[m] * (1ll << 8 * plane));
        }
    }

  private:
    int vectors, column, used_rows, row_words, height;
    i64 stride;
    const u32* matrix;
    const i8* bytes;
    i64* products;
};

// The low four bits as four bytes: +1 for a clear bit and −1 for a set one.
DEVICE u32 sign_bytes(u32 bits) { return ((bits & 15) * 0x00204081 & 0x01010101) * 0xFE + 0x01010101; }
