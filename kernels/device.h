// All that the kernels need from the hardware. Nothing else uses a CUDA intrinsic, so the tests
// can run the same kernels on a CPU by supplying these names in host_device.h.
#pragma once

using i8 = signed char;
using u8 = unsigned char;
using i16 = short;
using i32 = int;
using u32 = unsigned;
using i64 = long long;
using u64 = unsigned long long;

// Sixteen bytes, moved by one instruction.
struct alignas(16) Quad {
    u32 word[4];
};

#ifdef SPINMARK_HOST
#include "host_device.h"
#else

// A kernel with at most `threads` threads a block, and registers for `blocks` blocks on an SM.
// Every parameter is a pointer or an i64, since the Go binding copies eight bytes of each.
#define KERNEL(threads, blocks) extern "C" __attribute__((global, launch_bounds(threads, blocks))) void
#define DEVICE __attribute__((device, always_inline)) inline
#define UNROLL _Pragma("unroll")

// Grids and blocks have one dimension, and blocks are whole warps.
//
// Each call of thread_index reads it anew. Otherwise all that follows from it would be moved out of
// the loop over sweeps, where it takes more registers than there are. A hot loop keeps its own copy.
DEVICE int thread_index() {
    int index;
    asm volatile("mov.u32 %0, %%tid.x;" : "=r"(index));
    __builtin_assume(index >= 0 && index < 1024);
    return index;
}
DEVICE int block_threads() { return __nvvm_read_ptx_sreg_ntid_x(); }
DEVICE int block_index() { return __nvvm_read_ptx_sreg_ctaid_x(); }

// The only shared memory is the launch's dynamic allocation.
extern __attribute__((shared)) Quad dynamic_shared[];
DEVICE void* shared_memory() { return dynamic_shared; }

// Every thread of the block must reach the same call. It orders their shared and global accesses.
DEVICE void sync_block() { __syncthreads(); }

// All 32 lanes must reach the same call. These do not order memory.
DEVICE u32 ballot(bool vote) { return __nvvm_vote_ballot_sync(~0u, vote); }
DEVICE u32 shuffle(u32 value, int lane) { return __nvvm_shfl_sync_idx_i32(~0u, value, lane, 31); }

// An 8×16 by 16×8 product of signed bytes on the tensor cores, by all 32 lanes; for tensor.cu alone. With r = lane/4 and
// t = lane%4, a holds A[r][4t..4t+3], b holds B[4t..4t+3][r], and sum[i] gains (AB)[r][2t+i].
DEVICE void mma_8x8x16(i32 (&sum)[2], u32 a, u32 b) {
    asm volatile("mma.sync.aligned.m8n8k16.row.col.s32.s8.s8.s32 {%0, %1}, {%2}, {%3}, {%0, %1};"
                 : "+r"(sum[0]), "+r"(sum[1])
                 : "r"(a), "r"(b));
}

// Relaxed atomics on shared or global memory, which return the old value.
DEVICE i32 atomic_add(i32* p, i32 value) { return __nvvm_atom_add_gen_i(p, value); }
DEVICE i64 atomic_add(i64* p, i64 value) { return __nvvm_atom_add_gen_ll(p, value); }
DEVICE i32 atomic_or(i32* p, i32 value) { return __nvvm_atom_or_gen_i(p, value); }

// Loads from global memory that no thread of this launch writes.
DEVICE u32 load_constant(const u32* p) { return __nvvm_ldg_ui(p); }
DEVICE Quad load_constant(const Quad* p) {
    using Vector = u32 __attribute__((ext_vector_type(4)));
    Vector v = __nvvm_ldg_ui4(reinterpret_cast<const Vector*>(p));
    return {{v.x, v.y, v.z, v.w}};
}

// Asks for the cache line of an address in global memory, without waiting for it.
DEVICE void prefetch(const void* p) { asm volatile("prefetch.L1 [%0];" : : "l"(p)); }

// sum + Σ a_i b_i, wrapping. dot4 takes four signed bytes of each; dot2 takes the two signed
// halves of a and the two low signed bytes of b.
DEVICE i32 dot4(u32 a, u32 b, i32 sum) {
    asm("dp4a.s32.s32 %0, %1, %2, %0;" : "+r"(sum) : "r"(a), "r"(b));
    return sum;
}
DEVICE i32 dot2(u32 a, u32 b, i32 sum) {
    asm("dp2a.lo.s32.s32 %0, %1, %2, %0;" : "+r"(sum) : "r"(a), "r"(b));
    return sum;
}

// IEEE 754 operations, rounded to nearest. An explicit .rn is never fused into a multiply-add.
#define ROUNDED(name, type, instruction, reg)                               \
    DEVICE type name(type a, type b) {                                      \
        type result;                                                        \
        asm(instruction " %0, %1, %2;" : "=" reg(result) : reg(a), reg(b)); \
        return result;                                                      \
    }
ROUNDED(add_rn, float, "add.rn.f32", "f")
ROUNDED(sub_rn, float, "sub.rn.f32", "f")
ROUNDED(mul_rn, float, "mul.rn.f32", "f")
ROUNDED(div_rn, float, "div.rn.f32", "f")
ROUNDED(add_rn, double, "add.rn.f64", "d")
ROUNDED(sub_rn, double, "sub.rn.f64", "d")
ROUNDED(mul_rn, double, "mul.rn.f64", "d")
ROUNDED(div_rn, double, "div.rn.f64", "d")
#undef ROUNDED
DEVICE double sqrt_rn(double x) { return __nvvm_sqrt_rn_d(x); }

// Keeps a value in a register. A choice among elements of an array would otherwise become an index
// into it, which moves the array to memory.
DEVICE u32 in_register(u32 value) {
    asm volatile("" : : "r"(value));
    return value;
}

// The product of two words, as one instruction. Written plainly, it is often done in 64 bits.
DEVICE u64 wide_product(u32 a, u32 b) {
    u64 product;
    asm("mul.wide.u32 %0, %1, %2;" : "=l"(product) : "r"(a), "r"(b));
    return product;
}

// a·b + c, wrapping, as one instruction even where b is a power of two.
DEVICE i32 multiply_add(i32 a, i32 b, i32 c) {
    i32 result;
    asm("mad.lo.s32 %0, %1, %2, %3;" : "=r"(result) : "r"(a), "r"(b), "r"(c));
    return result;
}

DEVICE void split_words(u64 whole, u32& low, u32& high) { asm("mov.b64 {%0, %1}, %2;" : "=r"(low), "=r"(high) : "l"(whole)); }

// Rounds towards zero, to the nearest value that an i32 has.
DEVICE i32 saturate(float x) {
    i32 result;
    asm("cvt.rzi.s32.f32 %0, %1;" : "=r"(result) : "f"(x));
    return result;
}

// log₂x, and −∞ at 0. Its error is up to 2⁻²² for x between ½ and 2, and up to that share of the result
// elsewhere. No result depends on its last bits.
DEVICE float rough_log2(float x) { return __nvvm_lg2_approx_ftz_f(x); }

#endif
