// The product of product.h for a GPU without integer tensor cores, and the splitting of its vectors.
#include "planes.h"
#include "product.h"

// Splits vectors of `length` sites that lie `stride` apart. A block takes one vector.
KERNEL(256, 2) split_vectors(const Batch* batch, i32* source, i64 stride, i64 length, i64 vectors, i64 planes) {
    Planes to(batch->planes, int(planes), block_index(), int(vectors), int(length));
    for (int site = OCTET * thread_index(); site < length; site += OCTET * block_threads()) {
        to.store(site, octet(source + block_index() * stride + site), batch->wide);
    }
}

// The same for vectors within ±MarginalUnit, one for each problem, whose padding is 0.
KERNEL(256, 2) split_shorts(const Batch* batch, const i16* source, i64 length) {
    Planes to(batch->planes, AMP_PLANES, block_index(), batch->problems, int(length));
    for (int site = thread_index(); site < length; site += block_threads()) to.store(site, source[block_index() * length + site]);
}

// A lane takes one row, and eight columns at a time.
KERNEL(128, 4) multiply(PRODUCT_PARAMETERS) {
    ProductPart part(PRODUCT_ARGUMENTS);
    const u32* row = part.row_bits(lane_index());
    for (int first = 0; first < part.used_columns; first += 8) {
        i32 sums[8][1] = {};
        for (int word = 4 * part.first_step; word < 4 * part.end_step; word++) {
            u32 bits = load_constant(row + word), signs[8];
            UNROLL for (int i = 0; i < 8; i++) signs[i] = sign_bytes(bits >> 4 * i);
            UNROLL for (int j = 0; j < 8; j++) {
                const Quad* values = reinterpret_cast<const Quad*>(part.column_bytes(first + j)) + 2 * word;
                Quad bytes[2] = {load_constant(values), load_constant(values + 1)};
                UNROLL for (int i = 0; i < 8; i++) sums[j][0] = dot4(signs[i], bytes[i / 4].word[i % 4], sums[j][0]);
            }
        }
        UNROLL for (int j = 0; j < 8; j++) part.add(lane_index(), 0, first + j, sums[j]);
    }
}
