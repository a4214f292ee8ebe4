// Sweeps with all of W stored. A block runs one chain for many sweeps, apart from all others.
#include "bits.h"
#include "chips.h"
#include "measure.h"
#include "pixels.h"

DEVICE GramColumns<i16> stored_columns(const Sweep& s, int site) {
    int size = s.b.k_padded;
    return {static_cast<const i16*>(s.b.gram) + s.code() * size * size + site, size};
}

// Each thread keeps to the same octets throughout, so only the lists, their counts and g need barriers.
DEVICE void sweep_once(const Sweep& s) {
    const Batch& b = s.b;
    int own = OCTET * thread_index(), stride = OCTET * block_threads(), count = 0;
    for (int start = 0; start < b.k_padded; start += stride) {
        int site = start + own;
        Octet<i32> crosstalk = {};
        if (site < b.k_padded) crosstalk = octet(s.state.crosstalk() + site);
        count = visit_bits(s, start, stored_columns(s, lesser(site, b.k_padded)), crosstalk, count);
        if (site < b.k_padded) octet(s.state.crosstalk() + site) = crosstalk;
    }
    // Each segment still lacks the flips that came after it.
    for (int site = own; site < b.k_padded; site += stride) {
        int added = s.state.bit_flips()[site / SEGMENT];
        if (added == count) break;
        Octet<i32> crosstalk = octet(s.state.crosstalk() + site);
        stored_columns(s, site).add_range(crosstalk, s.bit_list(), added, count);
        octet(s.state.crosstalk() + site) = crosstalk;
    }
    for (int site = own; site < b.n_padded; site += stride) spread_bit_flips(s, site, count);
    credit_flips(s, BITS, count);

    count = visit_pixels(s);
    for (int site = own; site < b.k_padded; site += stride) match_pixel_flips(s, site, count);
    credit_flips(s, PIXELS, count);
    observe(s);
}

DEVICE void copy_state(const Batch& b, i32* to, const i32* from) {
    sync_block();
    for (int i = thread_index(); i < b.state_words / 4; i += block_threads()) {
        copy_quad(reinterpret_cast<Quad*>(to)[i], reinterpret_cast<const Quad*>(from)[i]);
    }
    sync_block();
}

// Runs the sweeps from first to end. A resident state spends the launch in shared memory.
KERNEL(256, 2) sweep_stored(const Batch* batch, i64 first, i64 end, i64 resident) {
    const Batch& b = *batch;
    int chain = block_index();
    i32* words = resident ? static_cast<i32*>(shared_memory()) + FOLD_BYTES / 4 : global_state(b, chain);
    if (resident) copy_state(b, words, global_state(b, chain));
    for (int number = int(first); number < end; number++) sweep_once({b, chain, number, {b, words}});
    if (resident) copy_state(b, global_state(b, chain), words);
}
