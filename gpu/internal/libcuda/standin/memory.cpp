// Device memory. Each device has an arena that faults on any access but its own kernels' and
// copies'. Within it, all that is not allocated is poisoned for AddressSanitizer.
#include <sys/mman.h>

#include "standin.h"

namespace standin {

// As the driver aligns them, allocations start at multiples of 256 bytes and of nothing larger.
static constexpr size_t alignment = 256, redZone = 4096, growth = 1 << 20;

static size_t roundUp(size_t n, size_t unit) { return (n + unit - 1) / unit * unit; }

// A protection key is switched for one thread and without a system call. mprotect is slower, and
// lets other threads in while a kernel runs.
void setAccessible(CUctx_st& c, bool accessible) {
    if (!c.arena) return;
    int failed = c.key >= 0 ? pkey_set(c.key, accessible ? 0 : PKEY_DISABLE_ACCESS)
                            : mprotect(c.arena, c.extent, accessible ? PROT_READ | PROT_WRITE : PROT_NONE);
    if (failed) die("cannot change the protection of device memory");
}

static void extend(CUctx_st& c, size_t needed) {
    if (needed <= c.extent) return;
    size_t extent = roundUp(needed, growth);
    __asan_poison_memory_region(c.arena + c.extent, extent - c.extent);
    if (c.key >= 0 && pkey_mprotect(c.arena, extent, PROT_READ | PROT_WRITE, c.key)) die("cannot protect device memory");
    c.extent = extent;
}

// Makes an allocation read as zeros, without touching it. Its first and last page reach into the red zones.
static void dropPages(CUdeviceptr start, size_t bytes) {
    CUdeviceptr first = start / redZone * redZone;
    if (madvise(reinterpret_cast<void*>(first), start + bytes - first, MADV_DONTNEED)) die("cannot clear device memory");
}

static CUdeviceptr allocate(CUctx_st& c, size_t bytes) {
    if (!c.arena) {
        c.arena = reserve(arenaBytes, PROT_NONE);
        if (settings.keys) c.key = pkey_alloc(0, PKEY_DISABLE_ACCESS);
    }
    CUdeviceptr base = CUdeviceptr(c.arena), start = base + redZone + alignment;
    for (auto [other, size] : c.allocations) {
        if (start + bytes + redZone <= other) break;
        start = roundUp(other + size + redZone, 2 * alignment) + alignment;
    }
    if (start + bytes + redZone > base + arenaBytes) return 0;
    extend(c, start + bytes + redZone - base);
    setAccessible(c, true);
    if (settings.executor == "none")
        dropPages(start, bytes);  // no kernel will overwrite what an earlier batch left there
    else if (settings.garbage)
        fillWithGarbage(reinterpret_cast<void*>(start), bytes);
    setAccessible(c, false);
    __asan_unpoison_memory_region(reinterpret_cast<void*>(start), bytes);
    c.allocations[start] = bytes;
    c.used += roundUp(bytes, alignment);
    return start;
}

static void release(CUctx_st& c, CUdeviceptr start) {
    size_t bytes = roundUp(c.allocations.extract(start).mapped(), alignment);
    __asan_poison_memory_region(reinterpret_cast<void*>(start), bytes);
    c.used -= bytes;
}

void freeAllMemory(CUctx_st& c) {
    while (!c.allocations.empty()) release(c, c.allocations.begin()->first);
}

bool isAllocated(const CUctx_st& c, CUdeviceptr start, size_t bytes) {
    auto after = c.allocations.upper_bound(start);
    if (after == c.allocations.begin()) return false;
    auto [base, size] = *std::prev(after);
    return bytes <= size && start - base <= size - bytes;
}

bool isDeviceAddress(const void* p) {
    return std::ranges::any_of(contexts, [&](auto& c) { return c.arena && uintptr_t(p) - uintptr_t(c.arena) < arenaBytes; });
}

static size_t freeBytes(long less) { return std::max(0L, settings.memory - less - long(current().used)); }

}  // namespace standin

using namespace standin;

CUresult cuMemGetInfo(size_t* free, size_t* total) {
    return call(__func__, context, [&] {
        *free = freeBytes(0);
        *total = settings.memory;
        return CUDA_SUCCESS;
    });
}

CUresult cuMemAlloc(CUdeviceptr* out, size_t bytes) {
    return call(__func__, context, [&] {
        if (bytes == 0) return violation(CUDA_ERROR_INVALID_VALUE, "cuMemAlloc of no bytes");
        CUdeviceptr start = bytes <= freeBytes(settings.taken) ? allocate(current(), bytes) : 0;
        if (!start) {
            ledger->refusedAllocations++;
            return CUDA_ERROR_OUT_OF_MEMORY;
        }
        *out = start;
        ledger->live++;
        return CUDA_SUCCESS;
    });
}

// The driver may wait for pending work here but does not promise to, so the stand-in does not.
CUresult cuMemFree(CUdeviceptr start) {
    return call(__func__, context | releasing, [&] {
        if (!current().allocations.contains(start))
            return violation(CUDA_ERROR_INVALID_VALUE, "cuMemFree of %#llx, which is no allocation of this context", start);
        release(current(), start);
        ledger->live--;
        ledger->frees++;
        return CUDA_SUCCESS;
    });
}
