// Drawing the code and transposing it.
#include "batch.h"

// ξ_k,128i..128i+127 = Philox(realization, k, i), and clear bits in the padding. A thread draws one block.
KERNEL(256, 2) draw_codes(const Batch* batch, const Stream* streams) {
    const Batch& b = *batch;
    i64 index = grid_index();
    int blocks = b.n_padded / 128, block = int(index % blocks);
    i64 row = index / blocks;
    int k = int(row % b.k_padded);
    Quad bits = random_block(streams[row / b.k_padded], CODE, k, block);
    UNROLL for (int i = 0; i < 4; i++) {
        int left = k < b.k ? b.n - 128 * block - 32 * i : 0;
        if (left < 32) bits.word[i] &= (1u << greater(left, 0)) - 1;
    }
    reinterpret_cast<Quad*>(b.rows)[index] = bits;
}

// columns = ξᵀ. A block of 64 threads takes 256×256 bits, and a thread turns 32×32 of them in registers.
KERNEL(64, 4) transpose_codes(const Batch* batch) {
    const Batch& b = *batch;
    int across = b.n_padded / SEGMENT, down = b.k_padded / SEGMENT;
    int n_word = block_index() % across * 8 + thread_index() % 8;
    int k_word = block_index() / across % down * 8 + thread_index() / 8;
    i64 code = block_index() / across / down * b.code_words();
    i64 row_words = b.n_padded / 32, column_words = b.k_padded / 32;

    u32 bits[32];
    const u32* from = b.rows + code + 32 * k_word * row_words + n_word;
    UNROLL for (int i = 0; i < 32; i++) bits[i] = load_constant(from + i * row_words);
    UNROLL for (int level = 0; level < 5; level++) {
        int size = 1 << level;
        u32 mask = ~0u / ((1u << size) + 1);
        UNROLL for (int i = 0; i < 32; i++) {
            if (i & size) continue;
            u32 differ = (bits[i] >> size ^ bits[i + size]) & mask;
            bits[i] ^= differ << size;
            bits[i + size] ^= differ;
        }
    }
    u32* to = b.columns + code + 32 * n_word * column_words + k_word;
    UNROLL for (int i = 0; i < 32; i++) to[i * column_words] = bits[i];
}
