// Sweeps with all of W stored. A block runs one chain for many sweeps, apart from all others.
#include "bits.h"
#include "chips.h"
#include "measure.h"
#include "pixels.h"

// After a sweep each segment lacks the flips that came after it. They move to just before the list, so
// that the segment can add them together with the next sweep's. Returns the place of the first, which is 0 or less.
DEVICE int first_lacking(const Sweep& s, int site, int last_count) {
    // One lane reads, since that lane later writes.
    return from_lane(lane_index() == 0 && last_count > 0 ? s.state.bit_flips()[site / SEGMENT] - last_count : 0, 0);
}

// Takes the number of bits that the last sweep flipped, and returns that of this one.
// Each thread keeps to the same octets throughout, so only the lists, their counts and g need barriers.
DEVICE int sweep_once(const Sweep& s, int last_count) {
    const Batch& b = s.b;
    int own = OCTET * thread_index(), stride = OCTET * block_threads(), count = 0;
    for (int start = 0; start < b.k_padded; start += stride) {
        int site = start + own, added = 0;
        Octet<i32> crosstalk = {};
        if (site < b.k_padded) {
            crosstalk = s.state.crosstalk().load(site);
            added = first_lacking(s, site, last_count);
        }
        count = visit_bits<StoredColumns, Prefetch::no>(s, start, crosstalk, added, count);
        if (site < b.k_padded) s.state.crosstalk().store(site, crosstalk);
    }
    for (int i = thread_index(); i < count; i += block_threads()) s.bit_list()[i - count] = s.bit_list()[i];
    for (int site = own; site < b.n_padded; site += stride) spread_bit_flips(s, site, count);
    credit_flips(s, BITS, count);

    int pixels = visit_pixels(s);
    for (int site = own; site < b.k_padded; site += stride) match_pixel_flips(s, site, pixels);
    credit_flips(s, PIXELS, pixels);
    observe(s);
    return count;
}

DEVICE void add_lacking_flips(const Sweep& s, int last_count) {
    for (int site = OCTET * thread_index(); site < s.b.k_padded; site += OCTET * block_threads()) {
        int added = first_lacking(s, site, last_count);
        if (added == 0) break;
        Octet<i32> crosstalk = s.state.crosstalk().load(site);
        StoredColumns{s, site}.add(crosstalk, added, 0);
        s.state.crosstalk().store(site, crosstalk);
    }
}

DEVICE void copy_state(const Batch& b, i32* to, const i32* from) {
    sync_block();
    for (int i = thread_index(), end = b.state_words / 4; i < end; i += block_threads()) {
        copy_quad(reinterpret_cast<Quad*>(to)[i], reinterpret_cast<const Quad*>(from)[i]);
    }
    sync_block();
}

// Runs the sweeps from first to end. A resident state spends the launch in shared memory.
KERNEL(256, 2) sweep_stored(const Batch* batch, i64 first, i64 end, i64 resident) {
    const Batch& b = *batch;
    int chain = b.order[block_index()].chain;
    i32* words = resident ? static_cast<i32*>(shared_memory()) + FOLD_BYTES / 4 : global_state(b, chain);
    if (resident) copy_state(b, words, global_state(b, chain));
    int count = 0;
    for (int number = int(first); number < end; number++) {
        // Reading the chain's number again keeps its addresses from holding registers between sweeps.
        count = sweep_once({b, b.order[block_index()].chain, number, {b, words}}, count);
    }
    add_lacking_flips({b, chain, 0, {b, words}}, count);
    if (resident) copy_state(b, global_state(b, chain), words);
}
