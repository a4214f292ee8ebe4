// The names of kernels/device.h for kernels that run on a CPU. This is compiled with them, under the
// sanitizers, while runtime.h declares the part that lives in the stand-in.
#pragma once
#include "runtime.h"

#define KERNEL(threads, blocks) extern "C" void
#define DEVICE inline
#define UNROLL

// UBSan does not check the alignment of the target of a trivial assignment, and a GPU does.
struct alignas(Quad) CheckedQuad {
    u32 word[4];
    void operator=(const volatile CheckedQuad&) = delete;  // with a template in its place, bit casts still work
    template <class = void>
    CheckedQuad& operator=(const CheckedQuad& other) {
        __builtin_memmove(word, other.word, sizeof word);
        return *this;
    }
};
#define Quad CheckedQuad

// Where a barrier or a collective was called, since all threads must be at the same one.
#define CALL_SITE const char *file = __builtin_FILE(), int line = __builtin_LINE()

DEVICE int thread_index() { return standin::threadIndex(); }
DEVICE int block_threads() { return standin::blockThreads(); }
DEVICE int block_index() { return standin::blockIndex(); }
DEVICE void* shared_memory() { return standin::sharedMemory(); }

DEVICE void sync_block(CALL_SITE) { standin::syncBlock({file, line}); }
DEVICE void sync_warp(CALL_SITE) { standin::syncWarp({file, line}); }
DEVICE u32 ballot(bool vote, CALL_SITE) { return standin::ballot(vote, {file, line}); }
DEVICE u32 shuffle(u32 value, int lane, CALL_SITE) { return standin::shuffle(value, lane, {file, line}); }

DEVICE void mma_8x8x16(i32 (&sum)[2], u32 a, u32 b, CALL_SITE) {
    standin::Pair product = standin::multiply8x8x16(a, b, {file, line});
    sum[0] += product.first;
    sum[1] += product.second;
}

// These tell the race detector what kind of access they make, so the compiler must not.
#define UNTRACED __attribute__((noinline, no_sanitize("coverage"))) inline

template <class T>
UNTRACED T atomic_update(T* p, T add, T bits) {
    standin::traceAccess(p, sizeof(T), standin::Access::atomic, __builtin_return_address(0));
    T old = *p;
    *p = T(u64(old) + u64(add)) | bits;
    return old;
}
DEVICE i32 atomic_add(i32* p, i32 value) { return atomic_update<i32>(p, value, 0); }
DEVICE i64 atomic_add(i64* p, i64 value) { return atomic_update<i64>(p, value, 0); }
DEVICE i32 atomic_or(i32* p, i32 value) { return atomic_update<i32>(p, 0, value); }

template <class T>
UNTRACED T load_constant(const T* p) {
    standin::traceAccess(p, sizeof(T), standin::Access::constant, __builtin_return_address(0));
    return *p;
}

// A GPU would ignore a bad address here, but it is still a mistake.
inline void prefetch(const void* p) { (void)*static_cast<const volatile char*>(p); }

DEVICE i32 dot4(u32 a, u32 b, i32 sum) { return standin::dot4(a, b, sum); }
DEVICE i32 dot2(u32 a, u32 b, i32 sum) { return standin::dot2(a, b, sum); }

template <class T> DEVICE T add_rn(T a, T b) { return a + b; }
template <class T> DEVICE T sub_rn(T a, T b) { return a - b; }
template <class T> DEVICE T mul_rn(T a, T b) { return a * b; }
template <class T> DEVICE T div_rn(T a, T b) { return a / b; }
DEVICE double sqrt_rn(double x) { return __builtin_sqrt(x); }
DEVICE u32 in_register(u32 value) { return value; }
DEVICE u64 wide_product(u32 a, u32 b) { return u64(a) * b; }
DEVICE i32 multiply_add(i32 a, i32 b, i32 c) { return i32(u32(a) * u32(b) + u32(c)); }
DEVICE void split_words(u64 whole, u32& low, u32& high) { low = u32(whole), high = u32(whole >> 32); }
DEVICE i32 saturate(float x) { return x >= 0x1p31f ? 0x7FFFFFFF : x <= -0x1p31f ? -0x7FFFFFFF - 1 : i32(x); }
DEVICE float rough_log2(float x) { return standin::roughLog2(x); }

#undef CALL_SITE
#undef UNTRACED
