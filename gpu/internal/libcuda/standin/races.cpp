// The race detector. Clang calls it before each load and store of a kernel. It keeps the last write
// and a read of every word, and reports two accesses that CUDA's memory model leaves unordered,
// whichever of them ran first and whether or not the result came out right.
#include <sanitizer/common_interface_defs.h>
#include <sys/mman.h>

#include "standin.h"

extern "C" const char __ehdr_start[], _end[];  // this library, which holds the kernels' constants

namespace standin {

struct Stamp {
    uint64_t time : 46;
    uint64_t thread : 10;
    uint64_t bytes : 4;      // which of the word
    uint64_t special : 1;    // an atomic write, or a constant read
    uint64_t manyLanes : 1;  // other lanes of the warp did the same
    uint64_t manyWarps : 1;
};

struct History {
    Stamp write, read;
};

// The clock ticks at each event that orders accesses. These are the times of the latest ones.
static uint64_t now, launchTime, blockTime, barrierTime, warpTime[maxThreads / lanes];
static CUctx_st* traced;
static History sharedHistory[maxShared / 4];

void traceLaunch(CUctx_st& c) {
    if (!c.history) c.history = reserve(arenaBytes / 4 * sizeof(History), PROT_READ | PROT_WRITE);
    traced = &c;
    launchTime = ++now;
}
void traceBlock() { blockTime = barrierTime = ++now; }
void traceBarrier() { barrierTime = ++now; }
void traceWarpBarrier(int warp) { warpTime[warp] = ++now; }

// Whether an earlier access is unordered with one that this thread makes now. Those before `origin` do not count.
static bool isConcurrent(Stamp earlier, uint64_t origin, unsigned thread) {
    if (earlier.time < barrierTime) return earlier.time >= origin && earlier.time < blockTime;
    if (earlier.manyWarps || earlier.thread / lanes != thread / lanes) return true;
    return earlier.time >= warpTime[thread / lanes] && (earlier.manyLanes || earlier.thread != thread);
}

// One stamp stands for all the reads, or all the atomic updates, that a later access could race with.
static void merge(Stamp& kept, Stamp next, uint64_t origin) {
    if (kept.bytes != next.bytes || !isConcurrent(kept, origin, next.thread)) {
        next.special |= kept.bytes == next.bytes && kept.time >= origin && kept.special;
        kept = next;
        return;
    }
    kept.special |= next.special;
    if (kept.time < blockTime) return;
    if (kept.thread / lanes != next.thread / lanes) kept.manyWarps = 1;
    else kept.manyLanes = 1;
}

[[noreturn, gnu::cold]] static void report(CUresult status, const std::string& what, const void* caller) {
    char place[1024];
    __sanitizer_symbolize_pc(const_cast<void*>(caller), "%L", place, sizeof place);
    std::string text = what + " at " + place;
    // Further strings name the functions that this one was inlined into.
    for (char* p = place + strlen(place) + 1; p < place + sizeof place && *p; p += strlen(p) + 1) text += std::string(", from ") + p;
    fault(status, text);
}

[[noreturn, gnu::cold]] static void race(const char* what, Stamp earlier, bool shared, const void* caller) {
    std::string other = earlier.time < blockTime                ? "another block"
                        : earlier.manyLanes || earlier.manyWarps ? "other threads"
                                                                 : "thread " + std::to_string(earlier.thread);
    report(CUDA_ERROR_LAUNCH_FAILED, std::string("data race in ") + (shared ? "shared" : "global") + " memory: " + what + " by " + other + ",", caller);
}

[[gnu::always_inline]] static inline void traceWord(History& h, unsigned bytes, Access access, bool shared, const void* caller) {
    unsigned thread = threadIndex();
    uint64_t origin = shared ? blockTime : launchTime;
    Stamp stamp = {now, thread, bytes, access == Access::atomic || access == Access::constant};
    bool written = h.write.time >= origin && h.write.bytes & bytes, bothAtomic = access == Access::atomic && h.write.special;
    if (access == Access::read || access == Access::constant) {
        if (written && access == Access::constant) report(CUDA_ERROR_LAUNCH_FAILED, "load_constant of memory that this launch wrote", caller);
        if (written && isConcurrent(h.write, origin, thread)) race("a read after a write", h.write, shared, caller);
        return merge(h.read, stamp, origin);
    }
    if (written && !bothAtomic && isConcurrent(h.write, origin, thread)) race("a write after a write", h.write, shared, caller);
    if (h.read.time >= origin && h.read.bytes & bytes) {
        if (h.read.special) report(CUDA_ERROR_LAUNCH_FAILED, "a write to memory that this launch read with load_constant", caller);
        if (isConcurrent(h.read, origin, thread)) race("a write after a read", h.read, shared, caller);
    }
    if (bothAtomic) merge(h.write, stamp, origin);
    else h.write = stamp;
}

[[gnu::always_inline]] static inline void trace(const void* p, size_t size, Access access, const void* caller) {
    bool plain = access == Access::read || access == Access::write;
    if (plain && isOnKernelStack(p)) return;
    size_t offset = uintptr_t(p) - uintptr_t(sharedMemory());
    bool shared = offset + maxShared < 3 * maxShared;
    History* history = sharedHistory;
    if (shared) {
        if (access == Access::constant) report(CUDA_ERROR_ILLEGAL_ADDRESS, "load_constant of shared memory", caller);
        if (offset >= maxShared || size > maxShared - offset) return;  // AddressSanitizer reports it
    } else {
        offset = uintptr_t(p) - uintptr_t(traced->arena);
        history = reinterpret_cast<History*>(traced->history);
        if (offset >= traced->extent) {
            if (access == Access::read && p >= __ehdr_start && p < _end) return;
            report(CUDA_ERROR_ILLEGAL_ADDRESS, "an access outside this device's memory", caller);
        }
    }
    for (size_t end = offset + size; offset < end; offset = offset / 4 * 4 + 4) {
        unsigned bytes = (1u << std::min<size_t>(end - offset, 4)) - 1;
        traceWord(history[offset / 4], bytes << offset % 4 & 15, access, shared, caller);
    }
}

void traceAccess(const void* p, unsigned long size, Access access, const void* caller) { trace(p, size, access, caller); }

}  // namespace standin

#define HOOKS(size)                                                                                                  \
    extern "C" void __sanitizer_cov_load##size(void* p) { standin::trace(p, size, standin::Access::read, CALLER); } \
    extern "C" void __sanitizer_cov_store##size(void* p) { standin::trace(p, size, standin::Access::write, CALLER); }
#define CALLER __builtin_return_address(0)
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)

// Copies of structures become these calls, which the linker's --wrap sends here first.
extern "C" {
void *__real___asan_memcpy(void*, const void*, size_t), *__real___asan_memmove(void*, const void*, size_t);
void* __real___asan_memset(void*, int, size_t);

#define COPY(name)                                                   \
    void* __wrap_##name(void* to, const void* from, size_t bytes) {  \
        standin::traceAccess(from, bytes, standin::Access::read, CALLER); \
        standin::traceAccess(to, bytes, standin::Access::write, CALLER);  \
        return __real_##name(to, from, bytes);                       \
    }
COPY(__asan_memcpy) COPY(__asan_memmove)

void* __wrap___asan_memset(void* to, int value, size_t bytes) {
    standin::traceAccess(to, bytes, standin::Access::write, CALLER);
    return __real___asan_memset(to, value, bytes);
}
}
