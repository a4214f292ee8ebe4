// The small kernels around the sweeps. Unless one says otherwise, a block takes one problem or chain.
#include "batch.h"
#include "measure.h"

// Stores what the sweeps read of a problem: matched = ξy/√K, from the products ξY, and the striped copy of Y.
KERNEL(256, 2) store_matched(const Batch* batch) {
    const Batch& b = *batch;
    i64 start = i64(block_index()) * b.k_padded;
    double step = b.step[block_index()], root = sqrt_rn(double(b.k));
    for (int k = thread_index(); k < b.k_padded; k += block_threads()) {
        b.matched_of(block_index())[k] = float(div_rn(mul_rn(double(b.products[start + k]), step), root));
    }
    const i32* observed = b.observed + i64(block_index()) * b.n_padded;
    for (int mu = thread_index(); mu < b.n_padded; mu += block_threads()) b.signal_of(block_index())[mu] = observed[mu];
}

// Copies x and g from the planes into the states, or back.
KERNEL(256, 2) copy_spins(const Batch* batch, i64 into_states) {
    const Batch& b = *batch;
    Quad* inside = reinterpret_cast<Quad*>(State{b, global_state(b, block_index())}.x());
    Quad* outside = reinterpret_cast<Quad*>(b.planes + i64(block_index()) * b.sites());
    for (int i = thread_index(); i < b.sites() / 16; i += block_threads()) {
        copy_quad((into_states ? inside : outside)[i], (into_states ? outside : inside)[i]);
    }
}

// Stores `length` products at word `offset` of the active states. Crosstalk is ξ(ξᵀx) − Nx.
KERNEL(256, 2) store_products(const Batch* batch, i64 offset, i64 length, i64 crosstalk) {
    const Batch& b = *batch;
    Active active = b.order[block_index()];
    State state = {b, global_state(b, active.chain)};
    for (int i = thread_index(); i < length; i += block_threads()) {
        Striped<i32>{state.words + offset}[i] = i32(b.products[active.vector * length + i] - (crosstalk ? b.n * state.x()[i] : 0));
    }
}

// auxiliary = √(α/N) z, for the sweeps from first to end. Drawn here, a lane for each sweep, the
// double precision costs a thirty-second of what it would inside a sweep.
KERNEL(32, 8) draw_auxiliary(const Batch* batch, i64 first, i64 end) {
    const Batch& b = *batch;
    i64 chain = b.order[block_index()].chain;
    const Chain& c = b.chain[chain];
    for (int number = int(first) + thread_index(); number < end; number += block_threads()) {
        b.auxiliary[chain * b.auxiliary_slots + number % b.auxiliary_slots] =
            mul_rn(sqrt_rn(c.variance), normal(random_block(c.stream, AUXILIARY, number, 0)));
    }
}

// x·x′ = K − 2 popcount(x xor x′), and g·g′ likewise. A warp takes one of `count` records of one pair.
KERNEL(32, 8) compare_snapshots(const Batch* batch, const i32* pairs, i32* overlaps, i64 first_record, i64 count) {
    const Batch& b = *batch;
    i64 pair = block_index() / int(count);
    int record = int(first_record) + block_index() % int(count);
    const u32* one = reinterpret_cast<const u32*>(snapshot(b, pairs[2 * pair], record));
    const u32* other = reinterpret_cast<const u32*>(snapshot(b, pairs[2 * pair + 1], record));
    i32 bits = 0, pixels = 0;
    for (int i = thread_index(); i < b.sites() / 32; i += WARP) {
        i32 differ = __builtin_popcount(one[i] ^ other[i]);
        bits += i < b.k_padded / 32 ? differ : 0;
        pixels += i < b.k_padded / 32 ? 0 : differ;
    }
    bits = over_warp(bits);
    pixels = over_warp(pixels);
    if (thread_index() > 0) return;
    i32* out = overlaps + 2 * (pair * b.span.records + record);
    out[0] = b.k - 2 * bits;
    out[1] = b.n - 2 * pixels;
}

// Swaps the states of a pair. For the sums, each spin that changes is a flip after `measured` sweeps.
KERNEL(256, 2) exchange_states(const Batch* batch, const i32* pairs, i64 measured) {
    const Batch& b = *batch;
    i64 first = pairs[2 * block_index()], second = pairs[2 * block_index() + 1];
    State one = {b, global_state(b, first)}, other = {b, global_state(b, second)};
    for (int i = thread_index(); i < b.sites(); i += block_threads()) {
        u32 credit = u32(other.x()[i] - one.x()[i]) * u32(measured);
        if (credit == 0) continue;
        b.sums[first * b.sites() + i] -= credit;
        b.sums[second * b.sites() + i] += credit;
    }
    sync_block();
    Quad *left = reinterpret_cast<Quad*>(one.words), *right = reinterpret_cast<Quad*>(other.words);
    for (int i = thread_index(); i < b.state_words / 4; i += block_threads()) {
        Quad kept;
        copy_quad(kept, left[i]);
        copy_quad(left[i], right[i]);
        copy_quad(right[i], kept);
    }
}

// Completes the sums with M v(now); see credit_flips.
KERNEL(256, 2) settle_sums(const Batch* batch, i64 measured) {
    const Batch& b = *batch;
    const i8* spins = State{b, global_state(b, block_index())}.x();
    for (int i = thread_index(); i < b.sites(); i += block_threads()) {
        b.sums[i64(block_index()) * b.sites() + i] += u32(spins[i]) * u32(measured);
    }
}
