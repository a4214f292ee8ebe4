// Small kernels for testing the stand-in. Most are right when `wrong` is 0, and have one mistake otherwise.
#include "kernels/device.h"

KERNEL(64, 1) reverse(i32* out, i64 wrong) {
    i32* s = static_cast<i32*>(shared_memory());
    int t = thread_index();
    s[t] = t;
    if (wrong != 1) sync_block();
    i32 value = s[63 - t + (wrong == 3)];
    if (wrong != 2) sync_block();
    s[t] = value;
    out[t + (wrong == 4 ? 1 : 0)] = value;
}

KERNEL(32, 1) neighbour(Quad* out, i64 wrong) {
    Quad* s = static_cast<Quad*>(shared_memory());
    u32 t = thread_index();
    s[t] = {{t, t, t, t}};
    if (wrong) ballot(true);
    else sync_warp();
    out[t] = s[t ^ 1];
}

KERNEL(32, 1) own_byte(u8* out, i64) { out[thread_index()] = 1; }

KERNEL(64, 1) count(i32* out, i64 wrong) {
    if (wrong == 1 && thread_index() == 0) out[1] = 1;
    atomic_add(out, 1);
    if (wrong == 2 && thread_index() == 0) out[2 + block_index()] = *out;
}

KERNEL(64, 1) diverge(i32*, i64 wrong) {
    int t = thread_index();
    if (wrong == 1 && t >= 32) return;
    if (wrong == 2 && t == 7) return;
    if (wrong == 3 && t < 32) sync_block();
    else if (wrong == 2) ballot(true);
    else sync_block();
}

KERNEL(32, 1) constant(u32* out, i64 wrong) {
    int t = thread_index();
    if (wrong == 1) out[t] = 1;
    out[wrong == 2 ? t : 32 + t] = load_constant(out + t);
}

KERNEL(32, 1) undefined(i32* out, i64 wrong) {
    if (wrong == 1) out[thread_index()] = 0x7ffffff0 + thread_index();
    if (wrong == 2) reinterpret_cast<Quad*>(out + 1)[thread_index()] = {};
}

KERNEL(32, 1) collectives(u32* out, i64) {
    u32 t = thread_index();
    out[t] = ballot(t % 3 == 0);
    out[32 + t] = shuffle(100 + t, t + 1);
    // A[r][k] = r + 1 and B[k][c] = −c, so (AB)[r][c] = −16c(r + 1).
    i32 sum[2] = {1000, 2000};
    mma_8x8x16(sum, (t / 4 + 1) * 0x01010101, (-(t / 4) & 255) * 0x01010101);
    out[64 + 2 * t] = sum[0];
    out[65 + 2 * t] = sum[1];
    out[128 + t] = dot4(0xff020304, 0x05060780, 1);
    out[160 + t] = dot2(0xfffe0100, 0x7f7f03ff, 1);
    out[192 + t] = __builtin_bit_cast(u32, rough_log2(8));
}

KERNEL(64, 1) arrival(i32* out, i64) { out[1 + atomic_add(out, 1)] = 64 * block_index() + thread_index(); }

KERNEL(32, 1) unwritten(i32* out, i64) {
    i32* s = static_cast<i32*>(shared_memory());
    out[32 * block_index() + thread_index()] = s[thread_index()];
    s[thread_index()] = 0;
}
