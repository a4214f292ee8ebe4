// What the fake devices say about themselves.
#include <cstdio>

#include "standin.h"

using namespace standin;

template <class T>
static CUresult describe(const char* name, CUdevice device, T* out, const long& setting) {
    return call(name, initialised, [&] {
        *out = setting;
        return checkDevice(device);
    });
}

CUresult cuDriverGetVersion(int* version) {
    return call(__func__, nothing, [&] {
        *version = settings.driver;
        return CUDA_SUCCESS;
    });
}

CUresult cuDeviceGet(CUdevice* device, int ordinal) { return describe(__func__, ordinal, device, ordinal); }

CUresult cuDeviceTotalMem(size_t* bytes, CUdevice device) { return describe(__func__, device, bytes, settings.memory); }

// No setting changes the name, so that no listing or manifest can pass the stand-in off as hardware.
CUresult cuDeviceGetName(char* name, int length, CUdevice device) {
    return call(__func__, initialised, [&] {
        snprintf(name, length, "CPU stand-in (not a GPU)");
        return checkDevice(device);
    });
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
    return call(__func__, initialised, [&] {
        const std::map<int, long> values = {
            {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, settings.capability / 10},
            {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, settings.capability % 10},
            {CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, settings.multiprocessors},
            {CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK, maxThreads},
            {CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK, defaultShared},
            {CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN, settings.shared},
            {CU_DEVICE_ATTRIBUTE_WARP_SIZE, lanes},
        };
        if (!values.contains(attribute)) return violation(CUDA_ERROR_NOT_SUPPORTED, "attribute %d is not modelled", attribute);
        *value = values.at(attribute);
        return checkDevice(device);
    });
}
