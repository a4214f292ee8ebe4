// Streams and copies. Work runs as late as CUDA allows: when the host waits for its own stream.
// So without a wait, a download has not arrived, an upload reads the buffer's later contents, and
// another stream sees nothing.
#include "standin.h"

namespace standin {

static CUresult findStream(CUstream& stream) {
    if (!stream) stream = &current().nullStream;
    else if (std::ranges::none_of(current().streams, [&](auto& s) { return &s == stream; }))
        return violation(CUDA_ERROR_INVALID_HANDLE, "the stream is not one of the current context");
    return CUDA_SUCCESS;
}

CUresult enqueue(CUstream stream, std::function<CUresult()> work) {
    if (CUresult status = findStream(stream)) return status;
    stream->pending.push_back(std::move(work));
    return CUDA_SUCCESS;
}

// A wait that fails drops the work, so a caller that ignores the failure gets wrong results.
static CUresult drain(CUstream stream) {
    if (CUresult status = findStream(stream)) return status;
    CUctx_st& c = current();
    if (stream->pending.empty()) return CUDA_SUCCESS;
    setAccessible(c, true);
    for (auto& work : stream->pending) {
        if (!c.sticky && !failing) c.sticky = work();
    }
    stream->pending.clear();
    setAccessible(c, false);
    return c.sticky;
}

// The range is checked when the work is queued, and again when it runs.
static CUresult enqueueOnRange(CUstream stream, CUdeviceptr device, const void* host, size_t bytes, std::function<void(void*)> work) {
    if (bytes == 0) return CUDA_SUCCESS;
    if (!isAllocated(current(), device, bytes))
        return violation(CUDA_ERROR_INVALID_VALUE, "%zu bytes at %#llx are not within an allocation of this context", bytes, device);
    if (isDeviceAddress(host)) return violation(CUDA_ERROR_INVALID_VALUE, "a device pointer was passed as a host pointer");
    return enqueue(stream, [=] {
        if (!isAllocated(current(), device, bytes)) return violation(CUDA_ERROR_ILLEGAL_ADDRESS, "memory was freed while a copy was pending");
        work(reinterpret_cast<void*>(device));
        return CUDA_SUCCESS;
    });
}

}  // namespace standin

using namespace standin;

CUresult cuStreamCreate(CUstream* out, unsigned flags) {
    return call(__func__, context, [&] {
        if (flags != CU_STREAM_NON_BLOCKING) return violation(CUDA_ERROR_NOT_SUPPORTED, "only non-blocking streams are modelled");
        *out = &current().streams.emplace_back();
        ledger->live++;
        return CUDA_SUCCESS;
    });
}

CUresult cuStreamSynchronize(CUstream stream) {
    return call(__func__, context | releasing, [&] { return drain(stream); });
}

CUresult cuStreamDestroy(CUstream stream) {
    return call(__func__, context | releasing, [&] {
        if (!stream) return violation(CUDA_ERROR_INVALID_HANDLE, "the null stream cannot be destroyed");
        CUresult status = drain(stream);
        ledger->live -= current().streams.remove_if([&](auto& s) { return &s == stream; });
        return status;
    });
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void* from, size_t bytes, CUstream stream) {
    return call(__func__, context, [&] {
        return enqueueOnRange(stream, to, from, bytes, [=](void* device) { memcpy(device, from, bytes); });
    });
}

CUresult cuMemcpyDtoHAsync(void* to, CUdeviceptr from, size_t bytes, CUstream stream) {
    return call(__func__, context, [&] {
        return enqueueOnRange(stream, from, to, bytes, [=](void* device) {
            memcpy(to, device, bytes);
            if (&current() - contexts == settings.corrupt) *static_cast<char*>(to) ^= 2;
        });
    });
}

CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char value, size_t bytes, CUstream stream) {
    return call(__func__, context, [&] {
        return enqueueOnRange(stream, to, nullptr, bytes, [=](void* device) { memset(device, value, bytes); });
    });
}
