// How many blocks a multiprocessor holds at once, by NVIDIA's own calculator.
#include <cuda_occupancy.h>

#include "standin.h"

using namespace standin;

static cudaOccDeviceProp properties() {
    cudaOccDeviceProp p;
    p.computeMajor = settings.capability / 10;
    p.computeMinor = settings.capability % 10;
    p.maxThreadsPerBlock = maxThreads;
    p.maxThreadsPerMultiprocessor = 2048;
    p.regsPerBlock = p.regsPerMultiprocessor = registerFile;
    p.warpSize = lanes;
    p.numSms = settings.multiprocessors;
    p.sharedMemPerBlock = defaultShared;
    p.sharedMemPerBlockOptin = settings.shared;
    p.reservedSharedMemPerBlock = p.computeMajor >= 8 ? 1024 : 0;
    p.sharedMemPerMultiprocessor = settings.shared + p.reservedSharedMemPerBlock;
    return p;
}

CUresult cuOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, CUfunction f, int threads, size_t sharedBytes) {
    return call(__func__, context, [&] {
        if (!isLoaded(f)) return violation(CUDA_ERROR_INVALID_HANDLE, "the kernel is not loaded in the current context");
        cudaOccFuncAttributes kernel;
        kernel.maxThreadsPerBlock = f->maxThreads;
        kernel.numRegs = f->registers;
        kernel.shmemLimitConfig = FUNC_SHMEM_LIMIT_OPTIN;
        kernel.maxDynamicSharedSizeBytes = f->maxShared;
        kernel.numBlockBarriers = 1;
        cudaOccDeviceProp device = properties();
        cudaOccDeviceState state;
        cudaOccResult result;
        if (cudaOccMaxActiveBlocksPerMultiprocessor(&result, &device, &kernel, &state, threads, sharedBytes) != CUDA_OCC_SUCCESS)
            return violation(CUDA_ERROR_INVALID_VALUE, "no GPU has this capability and shared memory, or the block is empty");
        *blocks = result.activeBlocksPerMultiprocessor;
        return CUDA_SUCCESS;
    });
}
