// The gate that every call passes, and the primary contexts.
#include <cstdio>
#include <mutex>

#include "standin.h"

namespace standin {

CUctx_st contexts[maxDevices];
static thread_local CUctx_st* currentContext;
static bool driverInitialised;

CUctx_st& current() { return *currentContext; }

static int visibleDevices() {
    const char* list = getenv("CUDA_VISIBLE_DEVICES");
    if (!list) return settings.devices;
    // The driver keeps the entries before the first bad one.
    for (int count = 0;; count++) {
        char* end;
        long index = strtol(list, &end, 10);
        if (end == list || index < 0 || index >= settings.devices || count == settings.devices) return count;
        list = *end == ',' ? end + 1 : end;
    }
}

CUresult checkDevice(CUdevice device) {
    return device >= 0 && device < visibleDevices() ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

static CUresult checkState(const char* name, int needs) {
    if (needs & initialised && !driverInitialised) return violation(CUDA_ERROR_NOT_INITIALIZED, "%s before cuInit", name);
    if ((needs & context) != context) return CUDA_SUCCESS;
    if (!currentContext) return violation(CUDA_ERROR_INVALID_CONTEXT, "%s with no current context on this thread", name);
    if (currentContext->references == 0) return violation(CUDA_ERROR_CONTEXT_IS_DESTROYED, "%s in a destroyed context", name);
    return currentContext->sticky;
}

static bool isSticky(long status) {
    return status == CUDA_ERROR_ILLEGAL_ADDRESS || status == CUDA_ERROR_LAUNCH_TIMEOUT ||
           status == CUDA_ERROR_LAUNCH_FAILED || status == CUDA_ERROR_ECC_UNCORRECTABLE;
}

bool failing;

CUresult call(const char* versionedName, int needs, const std::function<CUresult()>& body) {
    static std::mutex mutex;
    std::lock_guard lock(mutex);
    refreshSettings();
    std::string name(versionedName, strcspn(versionedName, "_"));
    bool counted = settings.failCall.empty() || settings.failCall == name;
    ledger->calls += counted;
    if (CUresult status = checkState(name.c_str(), needs)) return status;

    long since = ledger->calls - settings.failAt;
    if (!counted || settings.failAt == 0 || since < 0 || since >= settings.failCount) return body();
    ledger->injected++;
    snprintf(ledger->failedCall, sizeof ledger->failedCall, "%s", name.c_str());
    // A caller can do nothing more about a failed release, so it must not count as a leak.
    if (needs & releasing) {
        failing = true;
        body();
        failing = false;
    }
    if (isSticky(settings.failCode) && (needs & context) == context) current().sticky = CUresult(settings.failCode);
    return CUresult(settings.failCode);
}

static void destroy(CUctx_st& c) {
    int64_t held = c.allocations.size() + c.streams.size() + c.modules.size();
    ledger->reclaimed += held;
    ledger->live -= held;
    freeAllMemory(c);
    c.streams.clear();
    c.modules.clear();
    c.nullStream = {};
    c.sticky = CUDA_SUCCESS;
}

}  // namespace standin

using namespace standin;

CUresult cuInit(unsigned flags) {
    return call(__func__, nothing, [&] {
        if (flags != 0) return violation(CUDA_ERROR_INVALID_VALUE, "cuInit takes no flags");
        if (visibleDevices() == 0) return CUDA_ERROR_NO_DEVICE;
        driverInitialised = true;
        return CUDA_SUCCESS;
    });
}

CUresult cuDeviceGetCount(int* count) {
    return call(__func__, initialised, [&] {
        *count = visibleDevices();
        return CUDA_SUCCESS;
    });
}

CUresult cuDevicePrimaryCtxSetFlags(CUdevice device, unsigned flags) {
    return call(__func__, initialised, [&] {
        if (flags & ~CU_CTX_FLAGS_MASK) return violation(CUDA_ERROR_INVALID_VALUE, "unknown context flags %#x", flags);
        return checkDevice(device);
    });
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* out, CUdevice device) {
    return call(__func__, initialised, [&] {
        if (CUresult status = checkDevice(device)) return status;
        *out = &contexts[device];
        contexts[device].references++;
        ledger->live++;
        return CUDA_SUCCESS;
    });
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
    return call(__func__, initialised | releasing, [&] {
        if (CUresult status = checkDevice(device)) return status;
        CUctx_st& c = contexts[device];
        if (c.references == 0) return violation(CUDA_ERROR_INVALID_CONTEXT, "released a context that is not retained");
        ledger->live--;
        if (--c.references == 0) destroy(c);
        return CUDA_SUCCESS;
    });
}

CUresult cuCtxSetCurrent(CUcontext c) {
    return call(__func__, initialised, [&] {
        if (c && (c < contexts || c >= contexts + maxDevices || c->references == 0))
            return violation(CUDA_ERROR_INVALID_CONTEXT, "cuCtxSetCurrent with a context that is not retained");
        currentContext = c;
        return CUDA_SUCCESS;
    });
}

CUresult cuCtxGetCurrent(CUcontext* out) {
    return call(__func__, initialised, [&] {
        *out = currentContext;
        return CUDA_SUCCESS;
    });
}
